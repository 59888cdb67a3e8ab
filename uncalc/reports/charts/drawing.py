"""Drawing a chart as SVG, in the house style."""

from __future__ import annotations

import io
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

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
    "grid.color": RULE,
    "legend.frameon": False,
}

# matplotlib's style is global, so one chart is drawn at a time.
_drawing = threading.Lock()


@dataclass(frozen=True)
class Chart:
    description: str
    """What the picture says, for someone who cannot see it."""
    draw: Callable[[Figure], object]
    width: float = 7.0
    height: float = 2.8
    """In inches. The page's text is 7 wide."""

    def svg(self) -> bytes:
        import matplotlib
        from matplotlib.figure import Figure

        out = io.BytesIO()
        with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
            # The viewer draws the text, with whatever font has its characters.
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = Figure(figsize=(self.width, self.height), layout="constrained")
            self.draw(figure)
            figure.savefig(out, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        return out.getvalue()


def label(text: str | None, most: int = 40) -> str:
    """A user's text, cut to fit a chart and without the characters that XML forbids."""
    text = "".join(character if character.isprintable() else " " for character in text or "")
    return text if len(text) <= most else text[: most - 1] + "…"
