"""What happened in the made-up laboratory, and when."""

from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial

from django.utils import timezone

from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting
from uncalc.services import drafts, records, review, scope, watch
from uncalc.services.demo.clock import days_ago
from uncalc.services.demo.results import Test, as_export, batches
from uncalc.services.fields import Names, field_named
from uncalc.services.log import drafting, importing
from uncalc.services.log.loading import Period
from uncalc.services.starters import starters_for

COPPER = Test(("Copper", "Wastewater", "ICP-MS"), "µg/L", 50, (1.2, 1.7, 4, 7), 97, field_splits=True)
ZINC = Test(("Zinc", "Wastewater", "ICP-MS"), "µg/L", 100, (1.5, 2, 5, 8), 102)
LEAD = Test(("Lead", "Soil", "ICP-OES"), "mg/kg", 40, (1.5, 2.2, 6, 12), 91, field_splits=True)
ARSENIC = Test(("Arsenic", "Soil", "ICP-OES"), "mg/kg", 20, (2, 2.5, 6, 11), 94)
NITRATE = Test(("Nitrate", "Drinking water", "Ion chromatography"), "mg/L", 5, (0.8, 1.2, 2.2, 3.5), 99)
MERCURY = Test(("Mercury", "Wastewater", "Cold-vapour AA"), "µg/L", 2, (2, 2.6, 5, 8), 96, drops_after=170)
BENZENE = Test(("Benzene", "Groundwater", "GC-MS"), "µg/L", 10, (3, 4, 8, 12), 95)
TESTS = (COPPER, ZINC, LEAD, ARSENIC, NITRATE, MERCURY, BENZENE)

CADMIUM = ("Cadmium", "Surface water", "Graphite-furnace AA")
SOLVENT = ("1,1-Dichloroethane", "Soil", "Headspace GC")
COLIFORMS = ("Total coliforms", "Surface water", "Membrane filtration")
DAPHNIA = ("Acute toxicity to Daphnia", "Effluent", "48-hour static test")
DIGESTION = ("Chromium", "Sediment", "Acid digestion and ICP-OES")

# An estimate's field; the method and starter it begins from, if not from the log; and how many days ago
# it was drafted. Each later step follows a day after the one before.
ESTIMATES: list[tuple[Names, tuple[str, str] | None, int, str]] = [
    (COPPER.names, None, 750, "submit approve"),
    (COPPER.names, None, 395, "submit approve"),
    (COPPER.names, None, 45, "submit approve"),
    (LEAD.names, None, 730, "submit approve"),
    (LEAD.names, None, 380, "submit approve"),
    (LEAD.names, None, 5, "submit"),
    (NITRATE.names, None, 335, "submit approve"),
    (NITRATE.names, None, 1, ""),
    (BENZENE.names, None, 12, "submit return"),
    (MERCURY.names, None, 200, "submit approve"),
    (ZINC.names, None, 5, "submit"),
    (CADMIUM, ("ccil", "trace-metal"), 120, "submit approve"),
    (SOLVENT, ("nordtest", "dichloroethane"), 250, "submit approve"),
    (COLIFORMS, ("microbiology", "among-analysts"), 90, "submit approve"),
    (DIGESTION, ("budget", "acid-digestion"), 8, "submit"),
    (DAPHNIA, ("toxicity", "daphnia"), 3, ""),
]

_JUSTIFICATION = "Made up: the warnings were looked into, and more results will be gathered for next year."
_COMMENT = "Made up: the trap was replaced in this period. Please check the spikes on either side of that."


class Story:
    def __init__(self, analyst: User, qa_manager: User, tell: Callable[[str], object]) -> None:
        self.analyst, self.qa_manager, self.tell = analyst, qa_manager, tell
        self.unlogged = list(batches(TESTS, timezone.localdate()))

    def play(self) -> None:
        for days, event in sorted(self._events(), key=lambda each: -each[0]):
            with days_ago(days):
                event()
        watch.refresh()

    def _events(self) -> Iterator[tuple[int, Callable[[], object]]]:
        for names, starter, days, steps in ESTIMATES:
            if not starter:
                yield days, partial(self._import, days)
            yield days, partial(self._draft, names, starter)
            for later, step in enumerate(steps.split(), 1):
                yield days - later, partial(self._take_step, names, step)
        yield 760, partial(self._set_target, COPPER.names)
        yield 20, partial(self._replace_instrument, SOLVENT)
        yield 0, partial(self._import, 0)

    def _field(self, names: Names) -> FieldOfTesting:
        return field_named(self.analyst, names)

    def _import(self, until: int) -> None:
        if rows := [row for days, row in self.unlogged if days > until]:
            self.unlogged = self.unlogged[len(rows) :]
            importing.import_files(
                self.analyst, [(f"made-up-qc-{timezone.localdate()}.csv", as_export(rows))]
            )

    def _draft(self, names: Names, starter: tuple[str, str] | None) -> None:
        if starter:
            method, slug = starter
            example = starters_for(method)[slug]
            reason = f"The data are those of the example: {example.title}."
            drafts.create_draft(self.analyst, names, method, example.entry(), reason=reason)
        else:
            today = timezone.localdate()
            drafting.draft_field(self.analyst, self._field(names), Period(today - timedelta(365), today))

    def _take_step(self, names: Names, step: str) -> None:
        estimate = Estimate.objects.filter(field=self._field(names)).latest("pk")
        if step == "submit":
            review.submit(self.analyst, estimate.pk, estimate.version)
        elif step == "return":
            review.return_to_analyst(self.qa_manager, estimate.pk, estimate.version, _COMMENT)
        else:
            self.tell(f"  {timezone.localdate()}  Issuing {estimate}: {estimate.field}")
            seen = review.as_seen(estimate, records.in_force(estimate.field))
            review.approve(self.qa_manager, estimate.pk, seen, _JUSTIFICATION if estimate.warnings else "")

    def _set_target(self, names: Names) -> None:
        scope.set_target(self.qa_manager, self._field(names).pk, {"expanded": 25})

    def _replace_instrument(self, names: Names) -> None:
        description = "Made up: a new headspace sampler was installed."
        scope.record_major_change(self.analyst, "instrument", description, [self._field(names).pk])
