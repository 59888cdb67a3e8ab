"""Finding or creating a field of testing by its names."""

from typing import TypeVar

from django.db.models import QuerySet

from uncalc.errors import InputError, Problem
from uncalc.models.accounts import User
from uncalc.models.fields import NAME_LENGTH, Analyte, FieldOfTesting, Matrix, Named, Technology, name_key
from uncalc.services import history
from uncalc.services.log.bulk import changing_the_log

Names = tuple[str, str, str]
"""The analyte, the matrix and the technology."""

PARTS = ("analyte", "matrix", "technology")

NamedT = TypeVar("NamedT", bound=Named)


def tidy(name: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in name).split())


def name_problems(names: Names) -> list[Problem]:
    problems = []
    for part, name in zip(PARTS, map(tidy, names), strict=True):
        if not name:
            problems.append(Problem(part, f"Choose the {part}, or type a new one."))
        elif len(name) > NAME_LENGTH:
            problems.append(Problem(part, f"A name can have {NAME_LENGTH} characters at most."))
    return problems


def with_names(names: Names) -> QuerySet[FieldOfTesting]:
    keys = {f"{part}__key": name_key(tidy(name)) for part, name in zip(PARTS, names, strict=True)}
    return FieldOfTesting.objects.filter(**keys)


def field_named(actor: User | str, names: Names) -> FieldOfTesting:
    """Call this inside the transaction of the change that needs the field, before it locks any estimate."""
    if problems := name_problems(names):
        raise InputError(problems)
    if in_use := with_names(names).filter(estimates__isnull=False).first():
        return in_use
    analyte, matrix, technology = map(tidy, names)
    # An import may be adding this very field, or its undoing removing it.
    with changing_the_log():
        field, created = FieldOfTesting.objects.get_or_create(
            analyte=_named(Analyte, analyte),
            matrix=_named(Matrix, matrix),
            technology=_named(Technology, technology),
        )
        if created:
            history.record(actor, "Added a field of testing", field)
    return field


def _named(model: type[NamedT], name: str) -> NamedT:
    return model._default_manager.get_or_create(key=name_key(name), defaults={"name": name})[0]


def known_names() -> dict[str, list[str]]:
    return {
        part: list(model._default_manager.values_list("name", flat=True))
        for part, model in zip(PARTS, (Analyte, Matrix, Technology), strict=True)
    }
