"""Propagation of distributions (JCGM 101, clause 7), as a check on the first-order interval."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from uncalc import limits
from uncalc.errors import InputError
from uncalc.methods.budget.calculation import intervals
from uncalc.methods.budget.calculation.correlations import CorrelatedGroup, quoted
from uncalc.methods.budget.calculation.documents import Histogram, MonteCarlo, Simulation, SourceQuantity
from uncalc.methods.budget.calculation.draws import Floats, Sampler
from uncalc.methods.budget.calculation.measurand import Measurand
from uncalc.metrology.documents import Notice, note, warning
from uncalc.metrology.rounding import plain, span

BATCH = 16_384
BINS = 60
MIN_TRIALS = 100
_MAX_UNDEFINED = 0.01
_RESIDUE = 1e-13


def simulate(
    plan: MonteCarlo,
    measurand: Measurand,
    sources: list[SourceQuantity],
    linked: list[CorrelatedGroup],
    confidence: float,
    expanded: float,
) -> Simulation:
    """Run the Monte Carlo trials. `linked` holds the sources to draw. The rest keep their values."""
    if plan.trials > limits.TRIALS:
        raise InputError.at("monte_carlo.trials", f"is {plan.trials:,}; the limit is {limits.TRIALS:,}.")
    if plan.trials < MIN_TRIALS:
        raise InputError.at("monte_carlo.trials", f"must be at least {MIN_TRIALS}.")
    with np.errstate(all="ignore"):
        results = _trials(plan, measurand, sources, linked)
        mean = float(results.mean())
        results.sort()
        low, high = intervals.equal_tails(results, confidence)
        first_low, first_high = measurand.value - expanded, measurand.value + expanded
        residue = _RESIDUE * abs(measurand.value)
        scattered = high - low > residue
        agrees = max(abs(low - first_low), abs(high - first_high)) <= expanded / 10 + residue
        shortest_low, shortest_high = intervals.shortest(results, confidence)
        return Simulation(
            trials=plan.trials,
            seed=plan.seed,
            undefined=plan.trials - len(results),
            value=mean,
            standard=_standard_deviation(results, mean) if scattered else 0.0,
            low=low,
            high=high,
            shortest_low=shortest_low,
            shortest_high=shortest_high,
            quantiles=None if agrees else intervals.quantiles(results),
            agrees=agrees,
            histogram=_histogram(results, min(low, first_low), max(high, first_high)) if scattered else None,
        )


def _trials(
    plan: MonteCarlo, measurand: Measurand, sources: list[SourceQuantity], linked: list[CorrelatedGroup]
) -> Floats:
    """Return the defined results.

    Sources are drawn a batch at a time, so only the results grow with the trials.
    """
    samplers = [Sampler(group, sources, plan.seed) for group in linked]
    drawn: dict[str, Any] = {source.name: source.value for source in sources}
    results, kept = np.empty(plan.trials), 0
    for start in range(0, plan.trials, BATCH):
        size = min(BATCH, plan.trials - start)
        for sampler in samplers:
            drawn.update(sampler.draw(size))
        batch = np.broadcast_to(measurand.over_trials(drawn), size)
        if not (defined := np.isfinite(batch)).all():
            batch = batch[defined]
        results[kept : kept + len(batch)] = batch
        kept += len(batch)
        if (undefined := start + size - kept) > _MAX_UNDEFINED * plan.trials:
            raise InputError.at(
                "monte_carlo",
                f"The result is undefined in {undefined:,} of the first {start + size:,} trials. A source's "
                "distribution reaches values that the equation cannot take, such as a negative number "
                "under a root or a logarithm. Give that source limits, or leave Monte Carlo out.",
            )
    return results[:kept]


def _standard_deviation(results: Floats, mean: float) -> float:
    batches = (results[start : start + BATCH] - mean for start in range(0, len(results), BATCH))
    return math.sqrt(math.fsum(np.square(batch).sum() for batch in batches) / (len(results) - 1))


def _histogram(results: Floats, low: float, high: float) -> Histogram:
    """Return the trials' histogram. It spans both intervals and a margin, so far trials cannot squeeze it."""
    margin = 0.4 * (high - low)
    low, high = low - margin, high + margin
    if not math.isfinite(high - low):
        raise OverflowError
    counts = np.zeros(BINS + 2, np.int64)
    for start in range(0, len(results), BATCH):
        bins = (results[start : start + BATCH] - low) / (high - low) * BINS + 1
        counts += np.bincount(np.clip(bins, 0, BINS + 1).astype(np.int64), minlength=BINS + 2)
    below, *within, above = counts.tolist()
    return Histogram(low=low, high=high, counts=within, below=below, above=above)


def notices(
    found: Simulation,
    sources: list[SourceQuantity],
    linked: list[CorrelatedGroup],
    confidence: float,
    units: str | None,
) -> list[Notice]:
    raised = []
    members = [[sources[member] for member in group.members] for group in linked]
    drawn = [source for group in members for source in group]
    if not found.agrees:
        interval = span(found.low, found.high, (found.high - found.low) / 2, units)
        advice = "Prefer the Monte Carlo interval."
        if stated := [
            each.name for each in drawn if each.degrees_of_freedom and each.distribution != "student"
        ]:
            advice = (
                f"Monte Carlo does not allow for the degrees of freedom given for {quoted(stated)}, so its "
                "interval may be too narrow."
            )
        message = (
            f"Monte Carlo gives {interval} at {plain(confidence)} %, which differs from the first-order "
            "interval by more than a tenth of the expanded uncertainty. The equation is not linear over the "
            f"sources' range, or the coverage factor does not suit the result's distribution. {advice}"
        )
        raised.append(warning("nonlinear", message))
    if found.undefined:
        message = (
            f"The result was undefined in {found.undefined:,} of {found.trials:,} trials, which are left "
            "out. A source's distribution reaches values that the equation cannot take."
        )
        raised.append(warning("undefined_trials", message))
    advised = min(round(1e6 / (100 - confidence)), limits.TRIALS)  # JCGM 101, 7.2.2
    if found.trials < advised:
        message = (
            f"With {found.trials:,} trials the ends of the Monte Carlo interval depend on the seed. "
            f"Use at least {advised:,} at {plain(confidence)} %."
        )
        raised.append((warning if found.trials < advised / 20 else note)("few_trials", message))
    if heavy := [
        source.name
        for source in drawn
        if source.distribution == "student" and (source.degrees_of_freedom or 0) <= 2
    ]:
        message = (
            f"With two degrees of freedom or fewer, the t distribution of {quoted(heavy)} has no standard "
            "deviation. Monte Carlo's interval holds, but its mean and standard uncertainty do not settle."
        )
        raised.append(note("heavy_tails", message))
    for group in members:
        if len(group) > 1 and not _has_joint_distribution(group):
            message = (
                f"{quoted([source.name for source in group])} are correlated and not all normal. Monte Carlo "
                "keeps each one's distribution, and their correlation comes out somewhat weaker than stated."
            )
            raised.append(note("correlation_approximate", message))
    return raised


def _has_joint_distribution(group: list[SourceQuantity]) -> bool:
    shapes = {source.distribution for source in group}
    same_degrees = len({source.degrees_of_freedom for source in group}) == 1
    return shapes == {"normal"} or (shapes == {"student"} and same_degrees)
