"""How a draft's data were selected from the QC log. It is stored with the draft, among its settings."""

import datetime as dt

from pydantic import BaseModel, ConfigDict

from uncalc.metrology.documents import Notice

SETTING = "from_log"
"""The setting that holds it, as JSON. No page shows a box for it, and no person can change it."""


class DraftOptions(BaseModel):
    """What was asked for. With no dates, no `latest` and no `whole_log`, each field has its usual period."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    start: dt.date | None = None
    end: dt.date | None = None
    latest: int | None = None
    whole_log: bool = False
    report: str = ""

    @property
    def usual_period(self) -> bool:
        return not (self.start or self.end or self.latest or self.whole_log)

    def __str__(self) -> str:
        if self.usual_period:
            return "each field's usual period"
        which = f"the latest {self.latest} results of each series" if self.latest else "all results"
        return which + (f" from {self.start}" if self.start else "") + (f" to {self.end}" if self.end else "")


class LogSelection(BaseModel):
    model_config = ConfigDict(defer_build=True)

    options: DraftOptions = DraftOptions()
    notices: list[Notice] = []
    """What was chosen, assumed or left out. They join the estimate's own notices."""
    units: str = ""
    levels: tuple[float, float] | None = None
    """The lowest and highest level of the data, in `units`."""
    quantitation_limit: float | None = None

    def as_setting(self) -> dict[str, str]:
        return {SETTING: self.model_dump_json(exclude_defaults=True)}
