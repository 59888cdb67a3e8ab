"""The shape of a sampling study, and the data that no analysis can be made of."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from uncalc.errors import InputError, Problem
from uncalc.methods.sampling.calculation.documents import DesignName, Levels, SamplingInput
from uncalc.metrology.qc_series import counted
from uncalc.metrology.rounding import plain

Targets = Sequence[Sequence[Sequence[float]]]


@dataclass(frozen=True)
class Design:
    """A study's counts, and the coefficients of its expected mean squares.

    The mean square of samples estimates analysis + k1·sampling, and that of targets
    analysis + k2·sampling + k3·between_target.
    """

    name: DesignName
    targets: int
    samples: int
    results: int
    k1: float
    k2: float
    k3: float
    is_uniform: bool
    """Whether every target has the same shape, as the robust analysis needs."""

    @property
    def degrees(self) -> Levels:
        return Levels(
            between_target=self.targets - 1,
            sampling=self.samples - self.targets,
            analysis=(self.results - self.samples) or None,
        )


def design_name(targets: Targets) -> DesignName:
    shapes = {tuple(sorted(map(len, target))) for target in targets}
    analyses = {count for shape in shapes for count in shape}
    if analyses == {1}:
        return "simplified"
    if shapes == {(1, 2)}:
        return "unbalanced"
    return "balanced" if len(shapes) == len(analyses) == 1 else "irregular"


def find_design(targets: Targets) -> Design:
    """Return the design of these results. Raises InputError if they cannot show the scatter of sampling."""
    if len(targets) < 2:
        raise InputError.at(
            "targets",
            f"has {counted(len(targets), 'sampling target')}. It needs at least 2, and 8 are usual.",
        )
    shapes = [[len(sample) for sample in target] for target in targets]
    samples, results = sum(map(len, shapes)), sum(map(sum, shapes))
    if samples == len(targets):
        raise InputError.at(
            "targets",
            "has no target with two samples, so nothing shows the scatter of sampling. Give the results of a "
            "second sample of each target, apart from repeated analyses of the first.",
        )
    name = design_name(targets)
    within = sum(sum(n * n for n in shape) / sum(shape) for shape in shapes)
    return Design(
        name,
        len(targets),
        samples,
        results,
        k1=(results - within) / (samples - len(targets)),
        k2=(within - sum(n * n for shape in shapes for n in shape) / results) / (len(targets) - 1),
        k3=(results - sum(sum(shape) ** 2 for shape in shapes) / results) / (len(targets) - 1),
        is_uniform=len({tuple(sorted(shape)) for shape in shapes}) == 1 and name != "irregular",
    )


def without_logarithm(targets: Targets) -> Iterator[tuple[tuple[int, int, int], str]]:
    """Yield the target, sample and analysis of each result that has no logarithm, and what to say of it."""
    for i, target in enumerate(targets):
        for j, sample in enumerate(target):
            for k, value in enumerate(sample):
                if value <= 0:
                    advice = "Choose the classical or robust analysis for these results."
                    yield (i, j, k), f"is {plain(float(value))}, which has no logarithm. {advice}"


def check_choices(given: SamplingInput, design: Design) -> None:
    """Raise InputError for any key that does not suit the data."""
    problems = []
    if given.target_names is not None and len(given.target_names) != design.targets:
        names = counted(len(given.target_names), "name")
        problems.append(Problem("target_names", f"has {names} for {design.targets} targets."))
    if given.analysis_standard is not None and design.name != "simplified":
        message = (
            "is only for a study with one analysis of each sample. Here the duplicate analyses show it, so "
            "leave it out."
        )
        problems.append(Problem("analysis_standard", message))
    if given.anova == "robust" and not design.is_uniform:
        message = (
            "cannot be robust, since the targets differ in their numbers of samples or analyses. Choose the "
            "classical or log analysis, or exclude the targets that are incomplete."
        )
        problems.append(Problem("anova", message))
    if given.anova == "log":
        problems += [
            Problem("targets.{}.{}.{}".format(*place), message)
            for place, message in without_logarithm(given.targets)
        ]
    if problems:
        raise InputError(problems)
