"""Draws cactus plots, one for each file that `compare --save` wrote. See docs/benchmarks.md."""

import json
import math
import sys
from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, MaxNLocator

COLUMNS = 2


def draw(axes: Axes, saved: Path) -> None:
    runs = json.loads(saved.read_text())
    for label in next(iter(runs.values())):
        seconds = sorted(row[label]["seconds"] for row in runs.values() if row[label]["is_solved"])
        axes.plot(range(1, len(seconds) + 1), seconds, marker=".", label=label.replace(" {hints}", ""))
    axes.set(title=saved.stem, xlabel=f"instances solved, of {len(runs)}", ylabel="seconds for each", yscale="log")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")


def main(picture: Path, files: list[Path]) -> None:
    rows = math.ceil(len(files) / COLUMNS)
    figure = Figure(figsize=(5 * COLUMNS, 3.4 * rows), layout="constrained")
    for index, saved in enumerate(files):
        draw(figure.add_subplot(rows, COLUMNS, index + 1), saved)
    # Text stays text, and the same runs give the same file.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "cleave"}):
        figure.savefig(picture, metadata={"Date": None, "Creator": None})


if len(sys.argv) < 3:
    sys.exit("usage: cactus.py PICTURE.svg SAVED.json...")
main(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
