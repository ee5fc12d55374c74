"""The look that every matplotlib figure shares, and how one is saved."""

import contextlib
import io
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .vocabulary import INK, VERMILION

_COLUMN_INCHES, _PAGE_INCHES = 3.46, 7.09  # 88 and 180 mm, the widths of a two-column journal
_LEFT, _RIGHT, _BELOW, _ABOVE = 0.6, 0.14, 0.48, 0.42  # inches about a plot; the legend is above
_SIMULATED: dict[str, Any] = {"color": VERMILION, "weight": "bold"}

_STYLE = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # both come with matplotlib
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handlelength": 1.6,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "lines.linewidth": 1.1,
    "text.color": INK,
    "pdf.fonttype": 42,  # journals refuse the default Type 3 fonts
}
_LOCK = threading.RLock()  # matplotlib's settings are global


class NotebookFigure(Figure):
    """A figure that a notebook shows even though pyplot knows nothing of it."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=130)
        return image.getvalue()


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    with _LOCK, matplotlib.style.context(["default", _STYLE]):
        yield


def column_figure(aspect: float, simulated: bool) -> tuple[Figure, Axes]:
    """One plot, with the same margins as every other, so that figures line up in a column."""
    width = _COLUMN_INCHES - _LEFT - _RIGHT
    height = _BELOW + aspect * width + _ABOVE
    figure = NotebookFigure(figsize=(_COLUMN_INCHES, height))
    if simulated:
        figure.text(0.01, 0.015, "SIMULATED", _SIMULATED, size=7)
    box = (_LEFT / _COLUMN_INCHES, _BELOW / height, width / _COLUMN_INCHES, aspect * width / height)
    return figure, figure.add_axes(box)


def page_figure(height: float, simulated: bool) -> Figure:
    figure = NotebookFigure(figsize=(_PAGE_INCHES, height), layout="constrained")
    if simulated:
        figure.supxlabel("SIMULATED DATA", **_SIMULATED)
    return figure


def save_for_print(figure: Figure, folder: Path, name: str) -> None:
    """Write NAME.png at 300 dpi and NAME.pdf, undated so that a rebuild gives the same bytes."""
    with house_style():
        figure.savefig(folder / f"{name}.png", dpi=300)
        figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})
