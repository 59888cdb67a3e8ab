"""Finding or creating a field of testing by its names."""

from typing import TypeVar

from uncalc.errors import InputError, Problem
from uncalc.models.accounts import User
from uncalc.models.fields import NAME_LENGTH, Analyte, FieldOfTesting, Matrix, Named, Technology
from uncalc.models.history import Action
from uncalc.names import PARTS, Names, clean_text
from uncalc.services import history
from uncalc.services.bulk import log_transaction

FIELD_ADDED = Action("field.added", "Added a field of testing")


NamedT = TypeVar("NamedT", bound=Named)


def name_problems(names: Names) -> list[Problem]:
    problems = []
    for part, name in zip(PARTS, map(clean_text, names), strict=True):
        if not name:
            problems.append(Problem(part, f"Choose the {part}, or type a new one."))
        elif len(name) > NAME_LENGTH:
            problems.append(Problem(part, f"A name can have {NAME_LENGTH} characters at most."))
    return problems


def get_or_create_field(actor: User | str, names: Names) -> FieldOfTesting:
    """Return the field with these names, creating it if need be.

    Call this inside the transaction of the change that needs the field, before it locks any estimate.
    """
    if problems := name_problems(names):
        raise InputError(problems)
    names = analyte, matrix, technology = clean_text(names[0]), clean_text(names[1]), clean_text(names[2])
    if in_use := FieldOfTesting.objects.named(names).filter(estimates__isnull=False).first():
        return in_use
    # An import may be adding this very field, or its undoing removing it.
    with log_transaction():
        field, created = FieldOfTesting.objects.get_or_create(
            analyte=_named(Analyte, analyte),
            matrix=_named(Matrix, matrix),
            technology=_named(Technology, technology),
        )
        if created:
            history.record(actor, FIELD_ADDED, field)
    return field


def _named(model: type[NamedT], name: str) -> NamedT:
    return model.named(name) or model._default_manager.create(name=name)


def known_names() -> dict[str, list[str]]:
    return {
        part: list(model._default_manager.values_list("name", flat=True))
        for part, model in zip(PARTS, (Analyte, Matrix, Technology), strict=True)
    }
