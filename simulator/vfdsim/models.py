"""The drive models that can be simulated."""

from .inovance.drive import InovanceDrive, Md320, Md380

SimDrive = InovanceDrive

MODELS: dict[str, type[SimDrive]] = {drive.model: drive for drive in (Md380, Md320)}


def make_drive(
    model: str,
    address: int = 1,
    ready: bool = True,
    standard: bool = False,
    old_firmware: bool = False,
    kilowatts: float = 4.0,
) -> SimDrive:
    """Make a powered, stopped drive: set up for the bus if `ready`, else as it ships."""
    if model not in MODELS:
        raise ValueError(f"There is no simulated {model!r}. The models are {', '.join(MODELS)}.")
    return MODELS[model](
        address, ready=ready, standard=standard, old_firmware=old_firmware, kilowatts=kilowatts
    )
