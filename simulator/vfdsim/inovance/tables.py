"""Which parameters each model has, with their factory values and limits."""

from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class Parameter:
    factory: int = 0
    low: int | str = 0
    high: int | str = 0xFFFF
    """A limit is a raw value, or the name of the parameter that holds it."""
    change: Literal["always", "stopped", "never"] = "always"


BAUDRATES = (300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
FORMATS = ("8N2", "8E1", "8O1", "8N1")

_RECORD = Parameter(change="never")

_DESCRIBED = {
    "P0-00": Parameter(1, 1, 2, "never"),  # load type
    "P0-01": Parameter(2, 0, 2, "stopped"),  # control mode
    "P0-02": Parameter(0, 0, 2),  # command source
    "P0-03": Parameter(0, 0, 9, "stopped"),  # frequency source
    "P0-04": Parameter(0, 0, 9, "stopped"),  # auxiliary frequency source
    "P0-08": Parameter(5000, 0, "P0-10"),  # keypad frequency
    "P0-09": Parameter(0, 0, 1),  # phase order
    "P0-10": Parameter(5000, 500, 32000, "stopped"),  # maximum frequency
    "P0-11": Parameter(0, 0, 5, "stopped"),  # upper limit's source
    "P0-12": Parameter(5000, "P0-14", "P0-10"),  # upper limit
    "P0-14": Parameter(0, 0, "P0-12"),  # lower limit
    "P0-15": Parameter(60, 5, 160),  # carrier frequency
    "P0-17": Parameter(200, 0, 65000),  # ramp up
    "P0-18": Parameter(200, 0, 65000),  # ramp down
    "P0-19": Parameter(1, 0, 2, "stopped"),  # ramp unit
    "P0-22": Parameter(2, 1, 2, "stopped"),  # frequency decimals
    "P1-00": Parameter(0, 0, 2, "stopped"),  # motor type
    "P1-01": Parameter(40, 1, 10000, "stopped"),  # rated power
    "P1-02": Parameter(380, 1, 2000, "stopped"),  # rated voltage
    "P1-03": Parameter(880, 1, 0xFFFF, "stopped"),  # rated current
    "P1-04": Parameter(5000, 1, 32000, "stopped"),  # rated frequency
    "P1-05": Parameter(2900, 1, 0xFFFF, "stopped"),  # rated speed
    "P2-10": Parameter(1500, 0, 2000),  # torque limit
    "P3-00": Parameter(0, 0, 11, "stopped"),  # V/f curve
    **{  # functions of DI1 to DI10
        f"P4-{index:02}": Parameter(function, 0, 59, "stopped")
        for index, function in enumerate((1, 4, 9, 12, 13, 0, 0, 0, 0, 0))
    },
    "P5-01": Parameter(0, 0, 41),  # FMR
    "P5-02": Parameter(2, 0, 41),  # relay 1
    "P5-03": Parameter(0, 0, 41),  # relay 2
    "P5-04": Parameter(1, 0, 41),  # DO1
    "P5-05": Parameter(4, 0, 41),  # DO2
    "P5-06": Parameter(0, 0, 16),  # FMP
    "P5-07": Parameter(0, 0, 16),  # AO1
    "P5-08": Parameter(1, 0, 16),  # AO2
    "P6-10": Parameter(0, 0, 1),  # 1 makes every stop a coast
    "P7-06": Parameter(10000, 1, 65000),  # load speed factor, 0.0001
    **{f"P7-{index:02}": _RECORD for index in (7, 8, 9, 10, 11, 13, 14)},
    "P8-00": Parameter(200, 0, "P0-10"),  # jog frequency
    "P8-01": Parameter(200, 0, 65000),  # jog ramp up
    "P8-02": Parameter(200, 0, 65000),  # jog ramp down
    "P8-13": Parameter(0, 0, 1),  # 1 forbids reverse
    "P8-49": Parameter(0, "P8-51", "P0-10"),  # wake frequency
    "P8-50": Parameter(0, 0, 65000),  # wake delay, 0.1 s
    "P8-51": Parameter(0, 0, "P8-49"),  # sleep frequency
    "P8-52": Parameter(0, 0, 65000),  # sleep delay, 0.1 s
    "P9-00": Parameter(1, 0, 1),  # motor overload protection
    **{f"P9-{index}": _RECORD for index in range(14, 45)},  # fault history
    "P9-63": Parameter(0, 0, 1),  # load-loss trip
    "P9-64": Parameter(100, 0, 1000),  # its level, 0.1 % of the rated current
    "P9-65": Parameter(10, 0, 600),  # its delay, 0.1 s
    "PA-00": Parameter(0, 0, 6),  # PID target's source
    "PA-01": Parameter(500, 0, 1000),  # PID target, 0.1 %
    "PA-04": Parameter(1000),  # PID display range
    "PD-00": Parameter(6005, 0, 6399),  # baud rate, in the last digit
    "PD-01": Parameter(0, 0, 3),  # format
    "PD-02": Parameter(1, 0, 247),  # address
    "PD-03": Parameter(2, 0, 20),  # reply delay, ms
    "PD-04": Parameter(0, 0, 600),  # time-out, 0.1 s
    "PD-05": Parameter(0, 0, 31),  # dialect, in the last digit
    "PD-06": Parameter(0, 0, 1),  # 1 reads the current in 0.1 A
    **{f"A1-{index}": Parameter(0, 0, 41) for index in range(11, 16)},  # VDO1 to VDO5
}

_P_GROUPS = {
    "P0": 29, "P1": 38, "P2": 23, "P3": 16, "P4": 41, "P5": 23, "P6": 16, "P7": 15,
    "P8": 55, "P9": 71, "PA": 29, "PB": 10, "PC": 52, "PD": 7, "PP": 1,
}  # fmt: skip
_MD380_GROUPS = {
    "PE": 32, "A0": 9, "A1": 22, "A2": 66, "A3": 66, "A4": 66, "A5": 10, "A6": 30,
    "A7": 12, "A8": 8, "A9": 30, "AC": 20,
}  # fmt: skip


def _table(lengths: dict[str, int]) -> dict[str, Parameter]:
    plain = Parameter()
    names = (f"{group}-{index:02}" for group, length in lengths.items() for index in range(length))
    return {name: _DESCRIBED.get(name, plain) for name in names}


MD380_PARAMETERS = _table(_P_GROUPS | _MD380_GROUPS)

MD320_PARAMETERS = _table(_P_GROUPS | {"PD": 6, "PH": 21}) | {
    "PD-00": Parameter(5, 0, 7),
    "PD-01": Parameter(0, 0, 2),
    "PD-03": Parameter(10, 0, 20),
    "PD-05": Parameter(0, 0, 1),
}
# Appendix F: the bus may only read group F1.
MD320_PARAMETERS |= {
    name: replace(parameter, change="never")
    for name, parameter in MD320_PARAMETERS.items()
    if name.startswith("P1")
}
