"""A drive's output terminals, each doing what its function parameter says."""

from .control import Control

BUS_SWITCH = 20
BUS_ANALOG = 12
FULL_SCALE = 0x7FFF

_VIRTUAL = {f"vdo{n}": f"A1-{10 + n}" for n in range(1, 6)}
SWITCH_FUNCTIONS = {
    "fmr": "P5-01", "relay1": "P5-02", "relay2": "P5-03", "do1": "P5-04", "do2": "P5-05",
    **_VIRTUAL,
}  # fmt: skip
"""In the bit order of the status word, 0x1009."""
ANALOG_FUNCTIONS = {"ao1": "P5-07", "ao2": "P5-08", "fmp": "P5-06"}
_CONTROL_ORDER = ("do1", "do2", "relay1", "relay2", "fmr", *_VIRTUAL)


class Terminals:
    def __init__(self, control: Control) -> None:
        self._control = control
        self._switched_on: set[str] = set()
        self._levels: dict[str, int] = {}
        self.inputs = 0

    def command_switches(self, word: int) -> None:
        self._switched_on = {
            name
            for bit, name in enumerate(_CONTROL_ORDER)
            if word >> bit & 1 and self._function(SWITCH_FUNCTIONS[name]) == BUS_SWITCH
        }

    def command_level(self, name: str, word: int) -> None:
        self._levels[name] = word

    def forget_commands(self) -> None:
        self._switched_on.clear()
        self._levels.clear()

    def switches(self) -> dict[str, bool]:
        control = self._control
        by_function = {
            1: control.running,
            2: control.fault != 0,
            4: control.frequency != 0 and control.frequency == control.target,
            15: control.powered and not control.fault,
        }
        states = {}
        for name, parameter in SWITCH_FUNCTIONS.items():
            function = self._function(parameter)
            from_bus = function == BUS_SWITCH and name in self._switched_on
            states[name] = from_bus or by_function.get(function, False)
        return states

    def levels(self) -> dict[str, float]:
        """In percent."""
        control = self._control
        maximum = max(control.hertz("P0-10"), 0.01)
        by_function = {
            0: abs(control.frequency) / maximum,
            1: abs(control.setpoint) / maximum if control.powered else 0.0,
            2: control.pump.current(control.frequency) / (2 * control.pump.rated_current),
        }
        levels = {}
        for name, parameter in ANALOG_FUNCTIONS.items():
            by_function[BUS_ANALOG] = self._levels.get(name, 0) / FULL_SCALE
            levels[name] = 100 * min(1.0, by_function.get(self._function(parameter), 0.0))
        return levels

    def _function(self, name: str) -> int:
        if name not in self._control.parameters:
            return 0  # the MD320 has no virtual outputs
        return self._control.parameters[name]
