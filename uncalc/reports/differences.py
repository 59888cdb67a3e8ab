"""An attached output document against the one recomputed from its input.

Another version may word a sentence differently, or know more keys or fewer. That earns a remark.
So does any change to its notices. Any other changed figure is a difference, in a sentence too.
"""

import json
import math
import re
from dataclasses import dataclass, field
from typing import Any

RELATIVE_TOLERANCE = 1e-9
_SENTENCES = {"message", "statement"}
_ALWAYS_THERE = ("method", "standard", "expanded", "coverage_factor", "confidence")


@dataclass
class Findings:
    differences: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


@dataclass
class OutputDifferences(Findings):
    changed: dict[str, str] = field(default_factory=dict)
    """By its path, each of `differences` that gives an old value and a new one."""


def figures_in(text: str) -> list[str]:
    return re.findall(r"(?:(?<![\w.])-)?\d+(?:\.\d+)?(?:e-?\d+)?", text.replace("\N{MINUS SIGN}", "-"))


def compare_outputs(
    attached: dict[str, Any], recomputed: dict[str, Any], *, same_version: bool
) -> OutputDifferences:
    walk = _Walk(same_version=same_version, residue=_residue(recomputed))
    walk.differences += [f"output.{key} is missing." for key in _ALWAYS_THERE if key not in attached]
    walk.compare("output", attached, recomputed)
    return walk


def _residue(output: dict[str, Any]) -> float:
    """Return what rounding may leave of a zero.

    It follows the estimate's own size, which may be picograms.
    """
    sizes = [1, output.get("standard"), *(output.get("result") or {}).values()]
    return 1e-12 * min(abs(size) for size in sizes if _is_number(size) and size)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _shown(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 300 else f"{text[:300]}…"


@dataclass(kw_only=True)
class _Walk(OutputDifferences):
    same_version: bool
    residue: float

    def compare(self, path: str, old: Any, new: Any) -> None:
        key = path.rpartition(".")[2]
        if isinstance(old, dict) and isinstance(new, dict):
            self._objects(path, old, new)
        elif isinstance(old, list) and isinstance(new, list) and key == "notices":
            self._notices(path, old, new)
        elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
            for position, pair in enumerate(zip(old, new, strict=True)):
                self.compare(f"{path}.{position}", *pair)
        elif self._equal(old, new):
            pass
        elif isinstance(old, str) and isinstance(new, str) and self._reworded(key, old, new):
            self.remarks.append(f"{path} is worded differently now: {_shown(new)}")
        else:
            self.changed[path] = f"{path} is {_shown(old)} in the report, and recomputes as {_shown(new)}."
            self.differences.append(self.changed[path])

    def _equal(self, old: Any, new: Any) -> bool:
        if _is_number(old) and _is_number(new):
            return abs(old) < 1e308 and math.isclose(
                old, new, rel_tol=RELATIVE_TOLERANCE, abs_tol=self.residue
            )
        return type(old) is type(new) and old == new

    def _reworded(self, key: str, old: str, new: str) -> bool:
        """Return whether two texts differ in their words alone.

        A sentence may gain or lose a figure, such as a clause's number, but not trade one for another.
        """
        before, after = figures_in(old), figures_in(new)
        if key == "text":
            return before == after and not self.same_version
        return key in _SENTENCES and (set(before) <= set(after) or set(after) <= set(before))

    def _objects(self, path: str, old: dict[str, Any], new: dict[str, Any]) -> None:
        for key, value in new.items():
            if key in old:
                self.compare(f"{path}.{key}", old[key], value)
            elif value not in (None, [], {}):
                self.remarks.append(f"{path}.{key} is not in the report, so was not compared.")
        self.remarks += [
            f"{path}.{_shown(key)[1:-1]} is not known to this version, so was not checked."
            for key in old
            if key not in new
        ]

    def _notices(self, path: str, old: list[Any], new: list[dict[str, Any]]) -> None:
        """Compare two lists of notices.

        They are paired by their codes. Only another version may raise more of them, or fewer.
        """
        unmatched = list(new)
        noted = self.differences if self.same_version else self.remarks
        for position, notice in enumerate(old):
            alike = [
                one for one in unmatched if isinstance(notice, dict) and one["code"] == notice.get("code")
            ]
            if alike:
                twin = notice if notice in alike else alike[0]
                unmatched.remove(twin)
                if self.same_version:
                    self.compare(f"{path}.{position}", notice, twin)
                elif notice != twin:
                    self.remarks.append(f"{path}.{position} is now this {twin['level']}: {twin['message']}")
            else:
                noted.append(f"{path}.{position} is in the report, and is not raised now: {_shown(notice)}")
        noted += [f"{path} lacks a {one['level']} that is raised now: {one['message']}" for one in unmatched]
