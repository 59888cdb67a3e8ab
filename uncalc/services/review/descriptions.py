"""Describing a test method, once for all its reports."""

from collections.abc import Collection
from dataclasses import asdict, replace

from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils import timezone

from uncalc.errors import InputError, Problem
from uncalc.models.accounts import Permission, User
from uncalc.models.fields import Technology
from uncalc.models.history import Action
from uncalc.models.review import MethodDescription
from uncalc.names import clean_text, name_key
from uncalc.reports.description import SERIES, TREATMENTS, Description, UncertaintySource
from uncalc.services import history
from uncalc.services.conflicts import ConflictError
from uncalc.services.permissions import require
from uncalc.services.review.steps import clean_comment

DESCRIBED = Action("test_method.described", "Described a test method")
LABELS = {
    "title": "Title",
    "procedure": "Procedure",
    "revision": "Revision",
    "measurand": "What is measured",
    "preparation": "Preparation",
}


def as_description(stored: MethodDescription) -> Description:
    sources = tuple(UncertaintySource(**source) for source in stored.sources)
    return Description(**{key: getattr(stored, key) for key in LABELS}, sources=sources)


def descriptions_of(technologies: Collection[int]) -> dict[int, Description]:
    """Return the descriptions of those that have one, by the technology's key."""
    stored = MethodDescription.objects.filter(technology__in=technologies)
    return {each.technology_id: as_description(each) for each in stored}


def for_estimate(
    description: Description, series_lacking: Collection[str], terms: Collection[str]
) -> Description:
    """Return a description whose sources are true of one estimate.

    A source is marked `missing` where the estimate does not bear it out. Each of the estimate's terms is
    listed as added, whatever the description says of it.
    """
    added = {name_key(term): term for term in terms}
    described = {name_key(source.name) for source in description.sources if source.treatment == "added"}
    own = {key: UncertaintySource(term, "added") for key, term in added.items() if key not in described}

    def is_missing(source: UncertaintySource) -> bool:
        if source.treatment == "added":
            return name_key(source.name) not in added
        return source.treatment == "covered" and source.series in series_lacking

    sources = (
        replace(source, missing=is_missing(source))
        for source in description.sources
        if name_key(source.name) not in own
    )
    return replace(description, sources=(*sources, *own.values()))


@transaction.atomic
def describe(user: User, technology: int, version: int, description: Description) -> None:
    """Store a test method's description. `version` is the one that was seen, or 0 if there was none.

    Records keep the description that they were approved with.
    """
    require(user, Permission.PREPARE)
    named = get_object_or_404(Technology.objects.select_for_update(no_key=True), pk=technology)
    stored = MethodDescription.objects.filter(technology=named).first()
    if (stored.version if stored else 0) != version:
        raise ConflictError(
            "Someone else changed this description while you had it open, so yours was not saved. "
            "Open it in another tab to see theirs, or save again to replace it."
        )
    description = _cleaned(description)
    before = _texts(as_description(stored)) if stored else {}
    if stored and as_description(stored) == description:
        return
    values = {key: getattr(description, key) for key in LABELS}
    sources = [{k: v for k, v in asdict(source).items() if k != "missing"} for source in description.sources]
    MethodDescription.objects.update_or_create(
        technology=named,
        defaults={**values, "sources": sources, "version": version + 1, "changed_at": timezone.now()},
    )
    history.record(user, DESCRIBED, f"Test method {named}", history.differences(before, _texts(description)))


def _cleaned(description: Description) -> Description:
    sources = [
        UncertaintySource(
            clean_text(source.name),
            source.treatment,
            source.series if source.treatment == "covered" else "",
            clean_text(source.note),
        )
        for source in description.sources
    ]
    problems, seen = [], set()
    for source in sources:
        if not source.name or source.treatment not in TREATMENTS or source.series not in SERIES:
            problems.append("Each source of uncertainty needs a name, and how it is allowed for.")
        elif name_key(source.name) in seen:
            problems.append(f"The source “{source.name}” is listed twice.")
        seen.add(name_key(source.name))
    if problems:
        raise InputError(Problem("", problem) for problem in dict.fromkeys(problems))
    texts = {key: clean_comment(getattr(description, key)) for key in LABELS}
    return Description(**texts, sources=tuple(sources))


def _texts(description: Description) -> dict[str, str]:
    return {label: getattr(description, key) for key, label in LABELS.items()} | {
        f"Source: {source.name}": ". ".join(filter(None, [source.how, source.note]))
        for source in description.sources
    }
