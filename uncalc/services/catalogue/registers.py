"""From the names in files to the laboratory's analytes, matrices and technologies."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from uncalc.errors import Problem
from uncalc.models.fields import NAME_LENGTH, Analyte, Matrix, Named, Technology
from uncalc.models.log import Spelling
from uncalc.names import clean_text, name_key, stored_keys
from uncalc.readers.layouts.analytes import element_name
from uncalc.readers.log.results import Results
from uncalc.readers.table import Column, quoted

NOT_STATED = "Not stated"
MODELS: dict[str, type[Named]] = {"analyte": Analyte, "matrix": Matrix, "technology": Technology}


class NameRegister:
    """One part's names. A name in use comes before the former spelling of another."""

    def __init__(self, part: str) -> None:
        self.part, self.model = part, MODELS[part]
        self.spellings = dict(Spelling.objects.filter(part=part).values_list("key", "named"))
        self._load()

    def _load(self) -> None:
        rows = list(self.model._default_manager.values_list("pk", "name", "key"))
        self.names: dict[int, str] = {pk: name for pk, name, _ in rows}
        self.by_key = {key: pk for key, pk in self.spellings.items() if pk in self.names}
        self.by_key |= {key: pk for pk, _, key in rows}

    def find(self, name: str) -> int | None:
        exact, key = stored_keys(clean_text(name) or NOT_STATED)
        return self.by_key.get(exact) or self.by_key.get(key)

    def likely_name(self, name: str) -> str:
        """Return the laboratory's name for `Cu` or `Copper (Cu)`, if just one fits, or else the same."""
        for each in (name, re.sub(r"\s*\(\w{1,2}\)$", "", name)):
            if each and (pk := self.find(each)):
                return self.names[pk]
            if element := element_name(each):
                same = [known for known in self.names.values() if element_name(known) == element]
                return same[0] if len(same) == 1 else name
        return name

    def spelled(self, column: Column) -> Column:
        """Return each name as the laboratory has it or, if it is new, as it is most often written."""
        usual: dict[str, str] = {}
        commonest = np.argsort(-np.bincount(column.codes, minlength=len(column.texts)), kind="stable")
        for code in commonest.tolist():
            name = clean_text(column.texts[code]) or NOT_STATED
            usual.setdefault(name_key(name), name)
        return column.map(
            lambda name: (
                self.names.get(self.find(name) or 0) or usual[name_key(clean_text(name) or NOT_STATED)]
            )
        )

    def enter(self, names: Iterable[str]) -> None:
        """Add those that are new, and remember how all are spelled today."""
        names = list(names)
        new = {name_key(name): name for name in names if self.find(name) is None}
        manager = self.model._default_manager
        manager.bulk_create(
            [self.model(name=name, key=key) for key, name in new.items()], ignore_conflicts=True
        )
        if new:
            self._load()
        keys = {key for key in map(name_key, names) if self.spellings.get(key) != self.by_key.get(key)}
        Spelling.objects.bulk_create(
            [Spelling(part=self.part, key=key, named=self.by_key[key]) for key in keys],
            update_conflicts=True,
            unique_fields=["part", "key"],
            update_fields=["named"],
        )


def load_registers() -> dict[str, NameRegister]:
    return {part: NameRegister(part) for part in MODELS}


def respelled(results: Results, known: dict[str, NameRegister]) -> Results:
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
