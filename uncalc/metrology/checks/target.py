"""Whether an estimate meets its field's target uncertainty."""

from __future__ import annotations

from typing import Any

from uncalc.errors import InputError
from uncalc.metrology import reporting
from uncalc.metrology.documents import Basis, Input, Interval, Output, Target, TargetVerdict
from uncalc.metrology.registry import Method
from uncalc.metrology.rounding import plain, significant, with_units


def check_target(target: Target, method: Method[Any, Any], given: Input, output: Output) -> TargetVerdict:
    """Compare the reported figure at `target.at`; else as it is, on the same basis; else at its result."""
    wanted = _amount(plain(target.expanded), target.basis, output)
    if output.reported.expanded is None and not method.reports_own_result(output):
        statement = (
            f"The reported interval is too wide to be symmetric, so it does not meet the target of {wanted}."
        )
        return TargetVerdict(met=False, achieved=None, statement=statement)
    try:
        achieved, where = _achieved(target, method, given, output)
    except InputError as error:
        reason = " ".join(problem.message for problem in error.problems)
        return TargetVerdict(
            met=None, achieved=None, statement=f"The target of {wanted} cannot be judged. {reason}"
        )
    met = achieved <= target.expanded * (1 + 1e-12)
    # A miss is shown with enough digits to be seen as one.
    digits = next((n for n in range(3, 14) if (float(significant(achieved, n)) <= target.expanded) == met), 3)
    shown = _amount(significant(achieved, digits), target.basis, output)
    return TargetVerdict(
        met=met,
        achieved=achieved,
        statement=(
            f"The expanded uncertainty{where}, {shown}, "
            f"{'meets' if met else 'does not meet'} the target of {wanted}."
        ),
    )


def _amount(figure: str, basis: Basis, output: Output) -> str:
    return with_units(figure, "%" if basis == "relative" else output.units)


def _achieved(target: Target, method: Method[Any, Any], given: Input, output: Output) -> tuple[float, str]:
    expanded, interval = output.reported.expanded, output.reported.result
    if target.at is not None and method.apply is not None:
        try:
            interval = reporting.intervals_at(method, given, output, target.at).reported.result
        except InputError as error:
            raise InputError.at(
                "", f"The estimate gives no interval at {plain(target.at)} ({error})"
            ) from None
    elif expanded and output.basis == target.basis and output.scale == "linear":
        return expanded, ""
    if interval is None:
        if expanded == 0:
            raise InputError.at("", "The data show no scatter, so there is no uncertainty to compare.")
        if method.apply is None:
            raise InputError.at("", "This estimate states no uncertainty on the target's basis.")
        raise InputError.at("", "It depends on the result here; say at which result the target applies.")
    where = f" at {with_units(plain(float(f'{interval.value:.6g}')), output.units)}"
    return _half_width(interval, target.basis), where + ("" if interval.expanded else " (its longer side)")


def _half_width(interval: Interval, basis: Basis) -> float:
    if interval.high is None or interval.low == interval.high or (basis == "relative" and not interval.value):
        raise InputError.at("", "This result has no two-sided uncertainty to compare.")
    width = interval.expanded or max(interval.high - interval.value, interval.value - interval.low)
    return 100 * width / abs(interval.value) if basis == "relative" else width
