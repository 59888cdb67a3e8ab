"""What a draft leaves out of its field's results, whichever method chose them."""

from collections import Counter
from collections.abc import Iterator, Set

import numpy as np

from uncalc.metrology.documents import Notice, note, warning
from uncalc.metrology.qc_series import counted
from uncalc.metrology.rounding import percent
from uncalc.readers.table import Indices
from uncalc.worksheets.data_keys import first_few, result_name, undetected_warning
from uncalc.worksheets.from_log.selector import NONE, Selector
from uncalc.worksheets.from_log.series import kind_name

CONFLICTS = "log_conflicts"
# These say how the method does on samples of known content.
_EVIDENCE = ("LCS", "MIS", "reference_material", "proficiency")
_MIN_TO_CONTRADICT = 3
_MAX_LISTED = 5
_MAX_REASON_LENGTH = 120


def omissions(data: Selector, taken: Indices) -> Iterator[Notice]:
    """Yield a notice for each group of results that is in no series of the draft."""
    field, held = data.field, set(taken.tolist())
    evidence = sum(len(at) for kind, at in field.series.items() if kind in _EVIDENCE or kind in data.kinds)
    if len(held) == evidence and not field.left_out and not len(field.conflicts):
        return
    yield from _conflicts(data, held)
    yield from unusable(data, held)
    yield from _unused(data, held)


def unusable(data: Selector, held: Set[int] = frozenset()) -> Iterator[Notice]:
    """Yield a notice for the failed spikes, and the results with no usable figure, that are not `held`."""
    field = data.field
    for kind, at in field.undetected.items():
        if not (names := _names(data, [each for each in at.tolist() if each not in held])):
            continue
        if kind == "low_spike" and kind not in data.kinds:
            # They are made at the detection limit, where such a method's percentage does not apply.
            message = f"{kind_name(kind)}: {len(names):,} not detected ({first_few(names)})."
            yield note("data_left_out", f"{message} This method does not use them.")
        else:
            yield undetected_warning(kind_name(kind), names)
    failed = set(data.undetected.tolist())
    for kind in sorted(data.kinds & field.left_out.keys()):
        reasons = Counter(
            data.results.left_out[each][:_MAX_REASON_LENGTH] or "it lacks a figure"
            for each in field.left_out[kind].tolist()
            if each not in held and each not in failed
        )
        if reasons:
            listed = "; ".join(
                f"{count:,}, {reason}" for reason, count in sorted(reasons.items())[:_MAX_LISTED]
            )
            yield note(
                "data_left_out",
                f"{kind_name(kind)}: {counted(reasons.total(), 'result')} left out ({listed}).",
            )


def _conflicts(data: Selector, held: set[int]) -> Iterator[Notice]:
    if unsettled := [each for each in data.field.conflicts.tolist() if each in held]:
        yield warning(
            CONFLICTS,
            f"The log holds two versions of some results, and nobody has said which is right "
            f"({first_few(_names(data, unsettled))}). Both may count. Settle them in the QC log.",
        )


def _unused(data: Selector, held: set[int]) -> Iterator[Notice]:
    """Yield a notice for sound results that the method passed over: a warning if they look much worse."""
    series = [(kind, data.field.series[kind].tolist()) for kind in _EVIDENCE if kind in data.field.series]
    for kind, at in series:
        if held.issuperset(at):
            continue
        unused = [each for each in at if each not in held]
        used = [[each for each in others if each in held] for _, others in series]
        theirs, ours = _deviation(data, unused), max(_deviation(data, each) for each in used)
        if data.has_true_zero and len(unused) >= _MIN_TO_CONTRADICT and theirs > 2 * ours:
            yield warning(
                "data_unused",
                f"{kind_name(kind)}: {len(unused):,} results that this draft does not use are "
                f"{percent(theirs)} % from their true values (root mean square), against {percent(ours)} % "
                "for those that it does. The figure may be too low for this matrix or level.",
            )
        elif len(unused) == len(at):
            yield note(
                "data_left_out", f"{kind_name(kind)}: {counted(len(at), 'result')} not used by this draft."
            )


def _deviation(data: Selector, at: list[int]) -> float:
    deviations = data.results.recovery[np.array(at, np.int64) if at else NONE] - 100
    return float(np.sqrt(np.mean(deviations**2))) if at else 0.0


def _names(data: Selector, at: list[int]) -> list[str]:
    results = data.results
    days = np.datetime_as_string(results.analysed[at], "D").tolist()
    return [
        result_name(results.sample_id[each] or results.sample_name[each], day.replace("NaT", ""))
        or results.place(each)
        for each, day in zip(at, days, strict=True)
    ]
