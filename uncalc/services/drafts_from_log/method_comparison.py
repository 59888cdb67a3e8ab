"""Every method that a field's log can feed, over the concentrations that the log covers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from uncalc.errors import InputError
from uncalc.metrology.evaluation import Evaluation, apply
from uncalc.metrology.registry import get_method
from uncalc.metrology.rounding import percent, significant, with_units
from uncalc.models.accounts import Permission, User
from uncalc.models.fields import FieldOfTesting
from uncalc.quantities import units as known_units
from uncalc.reports.charts.method_comparison import Curve
from uncalc.reports.presentation import get_presentation
from uncalc.services.drafts_from_log.proposals import proposals
from uncalc.services.permissions import require
from uncalc.services.qc_results.result_set import Period
from uncalc.services.qc_results.series import results_of

_STEPS = 60
# Methods whose figures are within this factor of each other are said to agree.
_AGREEMENT = 1.25


@dataclass(frozen=True)
class MethodComparison:
    units: str
    curves: list[Curve]
    lacking: dict[str, str]
    """What the log lacks for each other method, by its title."""

    @property
    def ends(self) -> list[str]:
        concentrations = self.curves[0].concentrations
        return [with_units(significant(concentrations[at]), self.units) for at in (0, -1)]

    @property
    def sentences(self) -> list[str]:
        """How far apart the methods are at the top and at the foot of the range."""
        said = {}
        for at in (-1, 0):
            figures = sorted((c.percents[at], c.title) for c in self.curves if np.isfinite(c.percents[at]))
            if len(figures) > 1:
                (low, least), (high, most) = figures[0], figures[-1]
                said[self.ends[at]] = (
                    f"the methods agree, at {percent(low)} to {percent(high)} %."
                    if high <= low * _AGREEMENT
                    else f"“{least}” gives the least, {percent(low)} %, and “{most}” the most, "
                    f"{percent(high)} %."
                )
        if len(said) == 2 and len(alike := set(said.values())) == 1:
            return [f"At both {' and '.join(self.ends)}, {alike.pop()}"]
        return [f"At {end}, {finding}" for end, finding in said.items()]


def compare_methods(user: User, field: FieldOfTesting, period: Period) -> MethodComparison:
    require(user, Permission.PREPARE)
    proposed = proposals(field, period)
    evaluations = [proposal.evaluation for proposal in proposed.values() if proposal.evaluation]
    units, concentrations = _range(
        field, period, next(filter(None, (e.output.units for e in evaluations)), "")
    )
    return MethodComparison(
        units,
        [_curve(evaluation, concentrations, units) for evaluation in evaluations],
        {get_method(name).title: proposal.lacks for name, proposal in proposed.items() if proposal.lacks},
    )


def _range(field: FieldOfTesting, period: Period, units: str) -> tuple[str, list[float]]:
    """Return the units and the concentrations to compare at.

    From a tenth of the lowest known content to three times the highest, and over two decades at least.
    """
    known = [
        (value, name)
        for series in results_of(field, period).values()
        for value, name in zip(series.true.tolist(), series.units, strict=True)
        if value > 0
    ]
    units = units or (known[0][1] if known else "")
    factors = {name: 1.0 if name == units else known_units.factor(name, units) for _, name in set(known)}
    values = [value * factor for value, name in known if (factor := factors[name])] or [1.0]
    high = float(significant(3 * max(values), 1))
    return units, np.geomspace(
        float(significant(min(min(values) / 10, high / 100), 1)), high, _STEPS
    ).tolist()


def _curve(evaluation: Evaluation[Any, Any], concentrations: list[float], units: str) -> Curve:
    own = evaluation.output.units
    factor = known_units.factor(units, own) if own and own != units else 1.0

    def relative(value: float) -> float:
        try:
            result = apply(evaluation, value * factor).reported.result if factor else None
        except InputError:
            return np.nan
        return 100 * result.expanded / result.value if result and result.expanded else np.nan

    method = evaluation.method
    headline = get_presentation(method.name).headline(evaluation)
    return Curve(method.name, method.title, headline, concentrations, [*map(relative, concentrations)])
