"""Drawing a chart as SVG, in the house style."""

from __future__ import annotations

import io
import re
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK, MUTED, RULE = "#17262c", "#4f6068", "#d8e0e3"
ACCENT, PALE, AMBER, RED = "#0b6472", "#a9c3c9", "#c77700", "#a61b1b"

_STYLE: dict[Any, Any] = {
    # Text stays text: searchable in the PDF, and never read as a formula for having a $ in it.
    "svg.fonttype": "none",
    "text.parse_math": False,
    "svg.hashsalt": "uncalc",
    "font.family": "sans-serif",
    "font.sans-serif": ["Liberation Sans", "Arial", "Helvetica", "DejaVu Sans"],
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": MUTED,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "xtick.major.pad": 4,
    # A title at a fixed height spares measuring everything beneath it.
    "axes.titley": 1.0,
    "grid.color": RULE,
    "legend.frameon": False,
}

# matplotlib's style is global, so one chart is drawn at a time.
_drawing = threading.Lock()


class Margins(NamedTuple):
    """A chart's margins in inches: round the panels, and between them."""

    left: float
    bottom: float
    right: float = 0.1
    top: float = 0.1
    across: float = 0.0
    down: float = 0.0


@dataclass(frozen=True)
class Chart:
    description: str
    """What the picture says, for someone who cannot see it."""
    draw: Callable[[Figure], object]
    width: float = 7.0
    height: float = 2.8
    """In inches. The page's text is 7 wide."""
    margins: Margins | None = None
    """For a chart whose labels have known sizes. Fitting margins to them takes twice as long as drawing."""

    def svg(self) -> bytes:
        import matplotlib
        from matplotlib.figure import Figure

        out = io.BytesIO()
        with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
            # The viewer draws the text, with whatever font has its characters.
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = Figure(figsize=(self.width, self.height), layout=None if self.margins else "constrained")
            self.draw(figure)
            if self.margins:
                self._lay_out(figure, self.margins)
            figure.savefig(out, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        return _ungrouped(out.getvalue())

    def _lay_out(self, figure: Figure, margins: Margins) -> None:
        grid = figure.axes[0].get_gridspec()
        rows, columns = grid.get_geometry() if grid else (1, 1)
        wide = (self.width - margins.left - margins.right - margins.across * (columns - 1)) / columns
        high = (self.height - margins.top - margins.bottom - margins.down * (rows - 1)) / rows
        figure.subplots_adjust(
            left=margins.left / self.width,
            right=1 - margins.right / self.width,
            bottom=margins.bottom / self.height,
            top=1 - margins.top / self.height,
            wspace=margins.across / wide,
            hspace=margins.down / high,
        )


def _ungrouped(svg: bytes) -> bytes:
    """Return a chart's SVG, made smaller.

    Without the groups that only name their contents: most of a chart's elements, which slow the PDF.
    """
    kept: list[bool] = []

    def replacement(tag: re.Match[bytes]) -> bytes:
        if tag[0] == b"</g>":
            return tag[0] if kept.pop() else b""
        keep = not re.fullmatch(rb'<g(?: id="[^"]*")?/?>', tag[0])
        if not tag[0].endswith(b"/>"):
            kept.append(keep)
        return tag[0] if keep else b""

    return re.sub(rb"</g>|<g(?: [^>]*)?>", replacement, svg)


def label(text: str | None, most: int = 40) -> str:
    """Return a user's text, cut to fit a chart and without the characters that XML forbids."""
    text = "".join(character if character.isprintable() else " " for character in text or "")
    return text if len(text) <= most else text[: most - 1] + "…"
