"""Samples' results against the estimates in force. Nothing is stored."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property, lru_cache

from uncalc.metrology.documents import warning
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Kind
from uncalc.models.log import SavedMapping
from uncalc.names import name_key
from uncalc.readers.layouts.analytes import element_name
from uncalc.readers.samples import Sample as Sample
from uncalc.services.catalogue import registers
from uncalc.services.estimates import records
from uncalc.services.monitoring.doubts import doubts_about, doubts_at_approval
from uncalc.services.permissions import require
from uncalc.services.sample_results.outcomes import AppliedSample, EstimateInForce, apply_estimate, read
from uncalc.services.scope.annual_review import AnnualReview

_SEVERAL = "Several technologies have an estimate for it. Name the technology."
_MERGES = {"analyte": "analytes", "matrix": "matrices", "technology": "technologies"}
# Matrices of which a litre weighs a kilogram, so that ppm is mg/L. EQuIS's codes for waters start with W.
_WATER = re.compile(
    r"(?i)(?!.*(?:sea|salt|brine|saline|marine|sludge|sediment))(?:.*(?:water|aqueous|effluent)|w[a-z]?$)"
)


def apply_all(
    user: User, samples: Iterable[Sample], *, with_sampling: bool = False
) -> Iterator[AppliedSample]:
    """Yield an outcome for each sample, in order.

    A sample that can be given no figure does not stop the rest.
    """
    return map(Applier(user, with_sampling=with_sampling).apply, samples)


class Applier:
    """Applies the estimates in force to samples' results.

    Names are matched as an import matches them, former names and saved merges included.
    """

    def __init__(self, user: User, *, with_sampling: bool = False) -> None:
        require(user, Permission.READ)
        self._with_sampling, self._known = with_sampling, registers.load_registers()
        estimates = list(
            records.all_in_force(None if with_sampling else Kind.ANALYTICAL).select_related("field")
        )
        self._in_force: dict[tuple[int | None, int | None], list[Estimate]] = defaultdict(list)
        for estimate in estimates:
            self._in_force[estimate.field.analyte_id, estimate.field.matrix_id].append(estimate)
        self._merges: dict[tuple[str, str], set[str]] = defaultdict(set)
        for mapping in SavedMapping.objects.values_list("mapping", flat=True):
            for part, key in _MERGES.items():
                for name, merged in mapping.get(key, {}).items():
                    self._merges[part, name_key(name)].add(merged)
        self._review, self._doubts = AnnualReview(user), doubts_about(estimates)
        self._beyond_doubt = self._review.beyond_doubt()
        self._fitting = lru_cache(maxsize=None)(self._find)
        self._opened = lru_cache(maxsize=None)(self._open)
        self.apply = lru_cache(maxsize=10_000)(self._apply)

    def _named(self, part: str, name: str) -> int | None:
        """Return the key of the analyte, matrix or technology that a name stands for.

        What a blank meant in some import says nothing of these samples.
        """
        merged = self._merges.get((part, name_key(name)), set()) if name.strip() else set()
        return self._known[part].find(next(iter(merged)) if len(merged) == 1 else name)

    @cached_property
    def _by_element(self) -> dict[str, list[int]]:
        """The analytes by name, with any symbol written out. One with a mass or a line is only itself."""
        found = defaultdict(list)
        for pk, name in self._known["analyte"].names.items():
            if not any(map(str.isdigit, name)):
                found[_written_out(name)].append(pk)
        return found

    def _find(self, analyte: str, matrix: str, technology: str) -> list[Estimate]:
        """Return the estimates in force for these names. "Cu" and "Copper" stand for each other."""
        in_matrix, wanted = self._named("matrix", matrix), self._named("technology", technology)

        def of(analytes: Iterable[int | None]) -> list[Estimate]:
            found = [estimate for pk in analytes for estimate in self._in_force.get((pk, in_matrix), [])]
            return [each for each in found if not technology.strip() or each.field.technology_id == wanted]

        return of([self._named("analyte", analyte)]) or of(self._by_element.get(_written_out(analyte), []))

    def _open(self, estimate: Estimate) -> EstimateInForce:
        evaluation = records.evaluation_of(estimate)
        is_timely = estimate.kind == Kind.ANALYTICAL and estimate.field_id in self._beyond_doubt
        due = [] if is_timely else self._review.review_doubts(estimate)
        since = [*self._doubts[estimate.pk], *(warning("review_due", text) for text in due)]
        return EstimateInForce(estimate, evaluation, since, doubts_at_approval(estimate, evaluation))

    def _apply(self, sample: Sample) -> AppliedSample:
        reading = read(sample, bool(_WATER.match(sample.matrix.strip())))
        if isinstance(reading, AppliedSample):
            return reading
        outcomes = {}
        for kind in (Kind.ANALYTICAL, Kind.SAMPLING) if self._with_sampling else (Kind.ANALYTICAL,):
            fitting = [each for each in self._fitting(*sample[:3]) if each.kind == kind]
            if len(fitting) == 1:
                outcomes[kind] = apply_estimate(self._opened(fitting[0]), reading)
            elif fitting:
                outcomes[kind] = reading.refused("no_estimate", _SEVERAL)
            else:
                outcomes[kind] = reading.refused(
                    "no_estimate", "" if sample.matrix.strip() else "Name the matrix."
                )
            # The decision rests on the analytical estimate, which is of the sample as it was received.
            reading = replace(reading, limit=None, remarks=())
        return replace(outcomes[Kind.ANALYTICAL], sampling=outcomes.get(Kind.SAMPLING))


def _written_out(analyte: str) -> str:
    """Return the key of a name such as "Cu, dissolved", with its symbol as the element's name."""
    symbol, *rest = re.split(r"(?=[,(])", analyte.strip(), maxsplit=1)
    is_nuclide = "-" in symbol  # Sr-90 is not strontium, though a spectrometer's 88Sr is.
    element = None if is_nuclide else element_name(symbol.strip())
    return name_key(" ".join([element or symbol, *rest]).replace(" ,", ","))
