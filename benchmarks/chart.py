"""Draw what `benchmarks.line --save` wrote: python -m benchmarks.chart ROWS IMAGE"""

import json
import sys
from collections.abc import Callable
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .line import Row

_COLOURS = {0: "#2b6cb0", 1: "#dd8a2e"}
_HEIGHT = 0.4


def _bars(axes: Axes, rows: list[Row], title: str, value: Callable[[Row], float | None]) -> None:
    names = list(dict.fromkeys(row.master for row in rows))
    longest = max(value(row) or 0 for row in rows)
    for off, colour in _COLOURS.items():
        shown = [row for row in rows if row.off == off]
        bars = axes.barh(
            [names.index(row.master) + (off - 0.5) * _HEIGHT for row in shown],
            [value(row) or 3 * longest for row in shown],
            _HEIGHT,
            color=colour,
            label="one drive off" if off else "all drives on",
        )
        labels = [f"{value(row):,.0f}" if value(row) else "no lap" for row in shown]
        axes.bar_label(bars, labels, padding=3, fontsize=9)
    axes.set(xscale="log", title=title, xlabel="ms, logarithmic")
    axes.set_xlim(min(value(row) or longest for row in rows) / 3, longest * 6)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.tick_params("x", which="minor", labelbottom=False)
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.spines[["top", "right"]].set_visible(False)


def main() -> None:
    source, image = sys.argv[1:]
    saved = [Row(**json.loads(text)) for text in Path(source).read_text().splitlines()]
    rows = [row for row in saved if (row.baudrate, row.drives) == (9600, 8)]
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    laps, stops = figure.subplots(1, 2, sharey=True)
    _bars(laps, rows, "Time between readings", lambda row: row.lap)
    _bars(stops, rows, "Worst stop", lambda row: row.worst_stop)
    stops.legend(loc="upper right", frameon=False)
    figure.suptitle("Eight simulated drives at 9600 baud; shorter is better")
    figure.savefig(image, dpi=110, metadata={"Software": None})


if __name__ == "__main__":
    main()
