"""What an estimate's own data say against it, worked out when it is submitted and kept until it is signed."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, field

from pydantic import TypeAdapter, ValidationError

from uncalc import __version__
from uncalc.metrology import rounding
from uncalc.metrology.evaluation import reopen
from uncalc.models.estimates import Estimate
from uncalc.models.review import Submission
from uncalc.reports.charts import control
from uncalc.reports.checks import Checks
from uncalc.reports.estimate_comparison import EstimateComparison, compare_estimates
from uncalc.reports.flags import VERY_WIDE, Flag, flags_of, named_flag
from uncalc.reports.presentation import AnyEvaluation, get_presentation
from uncalc.reports.statement import EstimateSummary, summarise
from uncalc.services.estimates import records
from uncalc.services.estimates.detail import EstimateDetail, entry_of
from uncalc.services.monitoring import back_tests
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.worksheet import get_worksheet


@dataclass(frozen=True)
class Findings:
    key: str
    """From `findings_key`."""
    obstacles: list[str] = field(default_factory=list)
    """Why it cannot be submitted or approved."""
    summary: EstimateSummary | None = None
    flags: list[Flag] = field(default_factory=list)
    results: list[int] = field(default_factory=list)
    """The keys of the log's results that it uses."""
    series_lacking: list[str] = field(default_factory=list)
    """Those that are empty, or that the reported figure does not rest on."""
    terms: list[str] = field(default_factory=list)
    """The names of the terms that were added to its QC data."""
    characters: str = ""
    """Those beyond ASCII in what was entered, for which its report needs a font."""


_FINDINGS = TypeAdapter(Findings)


def findings_key(estimate: Estimate, earlier: Estimate | None) -> str:
    """Return a hash of what the findings depend on. Names and targets change without a version."""
    field = estimate.field
    given = [estimate.pk, estimate.version, field.names, field.target, earlier and earlier.pk, __version__]
    return hashlib.sha256(json.dumps(given, sort_keys=True).encode()).hexdigest()


def work_out(opened: EstimateDetail, earlier: Estimate | None) -> tuple[Findings, Checks | None]:
    """Return the findings on a draft or submission beside the estimate in force, and its back-tests."""
    key, evaluation = findings_key(opened.estimate, earlier), opened.evaluation
    if not evaluation or opened.sample_obstacles:
        return Findings(key, opened.obstacles + opened.sample_obstacles), None
    entry, checks = opened.entry, back_tests.checks_for(opened)
    summary = summarise(evaluation, entry)
    flags = [*_own_flags(evaluation, entry, checks, summary)]
    if earlier:
        before = records.evaluation_of(earlier)
        compared = compare_estimates(before, evaluation, (entry_of(earlier), entry))
        flags += _change_flags(compared, earlier)
    layout = get_worksheet(evaluation.method.name).layout(entry)
    unused = get_presentation(evaluation.method.name).unused_series(evaluation)
    terms = [
        *(getattr(evaluation.input, "other", None) or ()),
        *(getattr(evaluation.input, "sources", None) or ()),
    ]
    findings = Findings(
        key,
        summary=summary,
        flags=flags,
        results=results_used(entry),
        series_lacking=[
            key
            for key in layout.series
            if key in unused or key not in entry.series or entry.series[key].is_blank
        ],
        terms=[term.name for term in terms],
        characters="".join(sorted(c for c in set(entry.model_dump_json()) if not c.isascii())),
    )
    return findings, checks


def results_used(entry: Entry) -> list[int]:
    points = (point for series in entry.series.values() for point in series.points)
    return sorted({point.origin.result for point in points if point.origin and not point.excluded})


def keep(estimate: Estimate, findings: Findings, evaluation: AnyEvaluation, checks: Checks | None) -> None:
    kept = {
        "key": findings.key,
        "findings": _FINDINGS.dump_json(findings).decode(),
        "input": json.dumps(evaluation.input_document()),
        "output": json.dumps(evaluation.output_document()),
        "checks": records.CHECKS.dump_json(checks).decode(),
    }
    Submission.objects.update_or_create(estimate=estimate, defaults=kept)


def kept_for(keys: dict[int, str]) -> dict[int, Findings]:
    """Return the findings that were kept for these estimates, where each still has the key given."""
    found = {}
    for pk, key, text in Submission.objects.filter(pk__in=keys).values_list("pk", "key", "findings"):
        if key == keys[pk]:
            try:
                found[pk] = _FINDINGS.validate_json(text)
            except ValidationError:
                continue
    return found


def kept_calculation(estimate: Estimate, key: str) -> tuple[AnyEvaluation, Checks | None] | None:
    """Return the evaluation and back-tests behind the findings with this key, if they were kept."""
    kept = Submission.objects.filter(pk=estimate.pk, key=key).exclude(input="")
    for given, output, checks in kept.values_list("input", "output", "checks"):
        return reopen(json.loads(given), json.loads(output)), records.CHECKS.validate_json(checks)
    return None


def _own_flags(
    evaluation: AnyEvaluation, entry: Entry, checks: Checks | None, summary: EstimateSummary
) -> Iterator[Flag]:
    output = evaluation.output
    warned = flags_of(output.notices)
    yield from warned
    if (summary.percent or 0) >= VERY_WIDE and all(flag.code != "very_wide" for flag in warned):
        yield named_flag("very_wide", f"The reported figure, {summary.headline}, is {VERY_WIDE} % or more.")
    for trial in checks.trials.values() if checks else ():
        if trial.test.verdict == "undercovers":
            yield named_flag("undercovers", f"{trial.title}. {trial.test.statement}")
    if output.target and not output.target.met:
        code = "target_not_judged" if output.target.met is None else "target_not_met"
        yield named_flag(code, output.target.statement, "note" if output.target.met is None else "warning")
    if excluded := evaluation.input.exclusions:
        reasons = "; ".join(dict.fromkeys(each.reason.rstrip(".") for each in excluded))
        count = "1 result is" if len(excluded) == 1 else f"{len(excluded):,} results are"
        yield named_flag("results_excluded", f"{count} excluded: {reasons}.", "note")
    # The log has alarms of its own, each with what was done about it. Of typed results nothing is known.
    unexplained = not results_used(entry) and any(flag.code == "outliers" for flag in warned)
    yield from _control_flags(evaluation, unexplained)


def _control_flags(evaluation: AnyEvaluation, serious: bool) -> Iterator[Flag]:
    """Yield what the report's control charts say. Their limits are provisional, from these results alone."""
    charts = get_presentation(evaluation.method.name).control_charts(evaluation)
    said = [
        f"{title}. {' '.join(found)}" for title, chart in charts.items() if (found := control.findings(chart))
    ]
    if any(signal.rule == "beyond_limits" for chart in charts.values() for signal in chart.signals):
        yield named_flag("beyond_limits", " ".join(said), "serious" if serious else "note")
    elif said:
        yield named_flag("control_pattern", " ".join(said), "note")


def _change_flags(compared: EstimateComparison, earlier: Estimate) -> Iterator[Flag]:
    if compared.same_data:
        message = f"The data are identical to those of {earlier}, and say nothing of the method since."
        yield named_flag("same_data", message)
    elif compared.some_series_reused:
        labels = ", ".join(series.label for series in compared.series if series.unchanged)
        yield named_flag("some_data_reused", f"These series are the same as in {earlier}: {labels}.", "note")
    if not compared.comparable:
        yield named_flag("not_comparable", compared.cautions[-1], "note")
    if compared.changed_untested:
        message = (
            f"The reported figure is {rounding.significant(compared.factor or 0)} times that of {earlier}."
        )
        yield named_flag("figure_changed", message)
    units = " %" if compared.in_percent else ""
    for series in compared.series:
        for code, what, test, changed in (
            ("precision_changed", "standard deviation", series.precision, series.precision_changed),
            ("bias_changed", "bias", series.bias, series.bias_changed),
        ):
            if changed and test:
                old, new = (rounding.significant(value, 3) + units for value in (test.before, test.after))
                yield named_flag(
                    code,
                    f"{series.label}: the {what} was {old} in {earlier} and is now {new}, "
                    "which is more than chance explains.",
                )
