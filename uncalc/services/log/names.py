"""From the names in files to the laboratory's analytes, matrices and technologies."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from uncalc.errors import Problem
from uncalc.models import fields
from uncalc.models.fields import NAME_LENGTH, Analyte, Matrix, Named, Technology
from uncalc.models.log import Spelling
from uncalc.services.fields import tidy
from uncalc.tables.log.results import Results
from uncalc.tables.names import name_key
from uncalc.tables.table import Column, quoted

NOT_STATED = "Not stated"
MODELS: dict[str, type[Named]] = {"analyte": Analyte, "matrix": Matrix, "technology": Technology}


class Register:
    """One part's names. A name in use comes before the former spelling of another."""

    def __init__(self, part: str) -> None:
        self.part, self.model = part, MODELS[part]
        self.names: dict[int, str] = dict(self.model._default_manager.values_list("pk", "name"))
        self.spellings = dict(Spelling.objects.filter(part=part).values_list("key", "named"))
        self.by_key = {key: pk for key, pk in self.spellings.items() if pk in self.names}
        self.by_key |= {name_key(name): pk for pk, name in self.names.items()}

    def find(self, name: str) -> int | None:
        return self.by_key.get(name_key(tidy(name) or NOT_STATED))

    def spelled(self, column: Column) -> Column:
        """Each name as the laboratory has it or, if it is new, as it is most often written."""
        usual: dict[str, str] = {}
        commonest = np.argsort(-np.bincount(column.codes, minlength=len(column.texts)), kind="stable")
        for code in commonest.tolist():
            name = tidy(column.texts[code]) or NOT_STATED
            usual.setdefault(name_key(name), self.names.get(self.find(name) or 0, name))
        return column.map(lambda name: usual[name_key(tidy(name) or NOT_STATED)])

    def enter(self, names: Iterable[str]) -> None:
        """Add those that are new, and remember how all are spelled today."""
        names = list(names)
        new = {fields.name_key(name): name for name in names if self.find(name) is None}
        manager = self.model._default_manager
        manager.bulk_create(
            [self.model(name=name, key=key) for key, name in new.items()], ignore_conflicts=True
        )
        if new:
            self.names = dict(manager.values_list("pk", "name"))
            self.by_key |= {name_key(name): pk for pk, name in self.names.items()}
        keys = {key for key in map(name_key, names) if self.spellings.get(key) != self.by_key[key]}
        Spelling.objects.bulk_create(
            [Spelling(part=self.part, key=key, named=self.by_key[key]) for key in keys],
            update_conflicts=True,
            unique_fields=["part", "key"],
            update_fields=["named"],
        )


def registers() -> dict[str, Register]:
    return {part: Register(part) for part in MODELS}


def respelled(results: Results, known: dict[str, Register]) -> Results:
    analyte, matrix, technology = (known[part].spelled(getattr(results, part)) for part in MODELS)
    return replace(results, analyte=analyte, matrix=matrix, technology=technology)


def too_long(results: Results) -> list[Problem]:
    return [
        Problem(
            results.place(int(np.argmax(column.codes == code))),
            f"The {part} {quoted(name)} has more than {NAME_LENGTH} characters. Give it a shorter name.",
        )
        for part in MODELS
        for column in [getattr(results, part)]
        for code, name in enumerate(column.texts)
        if len(name) > NAME_LENGTH
    ]
