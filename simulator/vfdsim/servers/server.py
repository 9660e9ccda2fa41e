"""What every server offers."""

from abc import ABC, abstractmethod
from typing import Self


class Server(ABC):
    @property
    @abstractmethod
    def url(self) -> str:
        """What a master gives as its port."""

    @abstractmethod
    async def close(self) -> None:
        """Stop serving and drop every client. Closing twice does no harm."""

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()
