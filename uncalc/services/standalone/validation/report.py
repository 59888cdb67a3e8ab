"""Every example at once, with what they ran on."""

import hashlib
import platform
from dataclasses import dataclass
from datetime import datetime
from importlib import metadata
from pathlib import Path

from django.template.loader import render_to_string
from django.utils import timezone

from uncalc import __version__, locations
from uncalc.metrology.registry import NAMES, get_method
from uncalc.reports.engine import to_pdf
from uncalc.reports.pdf import inline
from uncalc.reports.report import Letterhead
from uncalc.services.standalone.validation.examples import Example, run_example

# Those through which a figure passes: reading, calculating, storing and printing.
_LIBRARIES = (
    "numpy",
    "scipy",
    "pint",
    "pydantic",
    "Django",
    "python-calamine",
    "matplotlib",
    "WeasyPrint",
    "XlsxWriter",
)


@dataclass(frozen=True)
class Validation:
    examples: list[Example]
    made_at: datetime
    versions: dict[str, str]
    fingerprint: str
    """The SHA-256 of the examples' files, which tells whether two reports ran the same ones."""

    @property
    def passed(self) -> bool:
        return bool(self.examples) and not self.failures

    @property
    def failures(self) -> list[Example]:
        return [example for example in self.examples if not example.agrees]

    @property
    def groups(self) -> list[tuple[str, list[Example]]]:
        return [
            (title, [example for example in self.examples if example.published == published])
            for title, published in (("Published examples", True), ("Made-up and adapted examples", False))
        ]

    @property
    def figures(self) -> int:
        return sum(len(example.comparisons) for example in self.examples)

    @property
    def slips(self) -> int:
        return sum(len(example.slips) for example in self.examples)

    @property
    def verdict(self) -> str:
        if not self.examples:
            return "Failed: the worked examples are missing. Install uncalc again."
        if self.failures:
            return (
                f"Failed: {len(self.failures)} of {len(self.examples)} examples did not give the expected "
                "figures. Do not rely on this installation until the cause is found."
            )
        return f"Passed: all {self.figures} figures of {len(self.examples)} examples are as expected."


def validate(folder: Path = locations.EXAMPLES) -> Validation:
    paths = [*sorted(folder.glob("*.json")), *sorted(folder.glob("tables/*.json"))]
    examples = sorted(map(run_example, paths), key=_order)
    content = b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in paths)
    return Validation(examples, timezone.localtime(), _versions(), hashlib.sha256(content).hexdigest())


def _order(example: Example) -> tuple[int, int]:
    """Return an example's place in the report.

    By method, and first those whose source prints most, which puts the SOP's own at the top.
    """
    titles = [get_method(name).title for name in NAMES]
    printed = sum(bool(comparison.printed) for comparison in example.comparisons)
    return [*titles, example.method].index(example.method), -printed


def _versions() -> dict[str, str]:
    versions = {"uncalc": __version__, "System": platform.platform(), "Python": platform.python_version()}
    for library in _LIBRARIES:
        try:
            versions[library] = metadata.version(library)
        except metadata.PackageNotFoundError:
            versions[library] = "not installed"
    return versions


def validation_pdf(validation: Validation, laboratory: Letterhead, run_by: str = "") -> bytes:
    context = {
        "validation": validation,
        "laboratory": laboratory,
        "logo": laboratory.logo and inline("image/png", laboratory.logo),
        "run_by": run_by,
        "version": __version__,
    }
    return to_pdf([render_to_string("validation/report.html", context)])
