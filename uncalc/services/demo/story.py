"""What happened in the made-up laboratory, and when."""

from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial

from django.utils import timezone

from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting
from uncalc.names import Names
from uncalc.reports.description import DEFAULT_SOURCES, Description
from uncalc.services.catalogue.fields import get_or_create_field
from uncalc.services.demo.clock import days_ago
from uncalc.services.demo.results import DemoField, as_export, batches
from uncalc.services.drafts_from_log import drafting
from uncalc.services.estimates import drafts
from uncalc.services.estimates.starters import starters_for
from uncalc.services.imports import importing
from uncalc.services.monitoring import watch
from uncalc.services.qc_results.result_set import Period
from uncalc.services.review import descriptions, workflow
from uncalc.services.scope import field_settings

COPPER = DemoField(("Copper", "Wastewater", "ICP-MS"), "µg/L", 50, (1.2, 1.7, 4, 7), 97, field_splits=True)
ZINC = DemoField(("Zinc", "Wastewater", "ICP-MS"), "µg/L", 100, (1.5, 2, 5, 8), 102)
LEAD = DemoField(("Lead", "Soil", "ICP-OES"), "mg/kg", 40, (1.5, 2.2, 6, 12), 91, field_splits=True)
ARSENIC = DemoField(("Arsenic", "Soil", "ICP-OES"), "mg/kg", 20, (2, 2.5, 6, 11), 94)
NITRATE = DemoField(("Nitrate", "Drinking water", "Ion chromatography"), "mg/L", 5, (0.8, 1.2, 2.2, 3.5), 99)
MERCURY = DemoField(
    ("Mercury", "Wastewater", "Cold-vapour AA"), "µg/L", 2, (2, 2.6, 5, 8), 96, drops_after=170
)
BENZENE = DemoField(("Benzene", "Groundwater", "GC-MS"), "µg/L", 10, (3, 4, 8, 12), 95)
TESTS = (COPPER, ZINC, LEAD, ARSENIC, NITRATE, MERCURY, BENZENE)

CADMIUM = ("Cadmium", "Surface water", "Graphite-furnace AA")
SOLVENT = ("1,1-Dichloroethane", "Soil", "Headspace GC")
COLIFORMS = ("Total coliforms", "Surface water", "Membrane filtration")
DAPHNIA = ("Acute toxicity to Daphnia", "Effluent", "48-hour static test")
DIGESTION = ("Chromium", "Sediment", "Acid digestion and ICP-OES")
LETTUCE = ("Nitrate", "Lettuce", "HPLC")
E_COLI = ("E. coli", "Surface water", "Multiple-tube fermentation")
SALMONELLA = ("Salmonella", "Sludge", "Enrichment and plating")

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
    (LETTUCE, ("sampling", "lettuce"), 70, "submit approve"),
    (E_COLI, ("mpn", "five-tubes"), 60, "submit approve"),
    (SALMONELLA, ("statement", "presence-absence"), 50, "submit approve"),
    (DIGESTION, ("budget", "acid-digestion"), 8, "submit"),
    (DAPHNIA, ("toxicity", "daphnia"), 3, ""),
]

_JUSTIFICATION = "Made up: any flags were looked into, and more results will be gathered for next year."
_COMMENT = "Made up: the trap was replaced in this period. Please check the spikes on either side of that."


class Story:
    def __init__(
        self, analyst: User, qa_manager: User, signature: str, tell: Callable[[str], object]
    ) -> None:
        self.analyst, self.qa_manager, self.tell = analyst, qa_manager, tell
        self.signature = signature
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
        yield 755, partial(self._describe, COPPER.names)
        yield 20, partial(self._replace_instrument, SOLVENT)
        yield 0, partial(self._import, 0)

    def _field(self, names: Names) -> FieldOfTesting:
        return get_or_create_field(self.analyst, names)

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
            workflow.submit(self.analyst, estimate.pk, estimate.version)
        elif step == "return":
            workflow.return_to_analyst(self.qa_manager, estimate.pk, estimate.version, _COMMENT)
        else:
            self.tell(f"  {timezone.localdate()}  Approving {estimate}: {estimate.field}")
            seen = workflow.review_token(estimate)
            workflow.approve(
                self.qa_manager,
                estimate.pk,
                seen,
                _JUSTIFICATION,
                signature=self.signature,
            )

    def _set_target(self, names: Names) -> None:
        field_settings.set_target(self.qa_manager, self._field(names).pk, {"expanded": 25})

    def _describe(self, names: Names) -> None:
        description = Description(
            title="Metals in water by ICP-MS",
            procedure="Made-up procedure M-12",
            revision="4",
            preparation="Hot-block digestion in nitric and hydrochloric acids",
            measurand="Total recoverable metal, as mass per volume of the sample received",
            sources=DEFAULT_SOURCES,
        )
        descriptions.describe(self.qa_manager, self._field(names).technology_id, 0, description)

    def _replace_instrument(self, names: Names) -> None:
        description = "Made up: a new headspace sampler was installed."
        field_settings.record_major_change(self.analyst, "instrument", description, [self._field(names).pk])
