"""An energy meter of no particular make: a neighbour on the line that is no drive."""

from .modbus import Code, ModbusDevice, Refusal

_READINGS = {0: 2304, 1: 52, 2: 1150, 3: 5000}  # 0.1 V, 0.1 A, 1 W, 0.01 Hz
_TRANSFORMER_RATIO = 0x0010


class EnergyMeter(ModbusDevice):
    model = "energy_meter"
    functions = (3, 4, 6, 16)

    def __init__(self, address: int = 1) -> None:
        super().__init__(address)
        self._ratio = 1

    def _registers(self) -> dict[int, int]:
        return _READINGS | {_TRANSFORMER_RATIO: self._ratio}

    def _check(self, register: int, word: int) -> None:
        if register != _TRANSFORMER_RATIO:
            raise Refusal(Code.ADDRESS)

    def _write(self, register: int, word: int) -> None:
        self._ratio = word
        self.eeprom_writes += 1
