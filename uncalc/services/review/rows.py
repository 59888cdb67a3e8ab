"""Drafts and submissions as a reviewer sees them, each with everything that is said against it.

A test method's review, an estimate's own tab, the signature and the report all take their flags from here.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property

from django.utils import timezone

from uncalc.errors import UnavailableError
from uncalc.models.estimates import Estimate, Kind
from uncalc.reports import fonts
from uncalc.reports.description import Description
from uncalc.reports.flags import Flag, by_level, named_flag
from uncalc.services.estimates import records
from uncalc.services.estimates.detail import detail_of
from uncalc.services.review import descriptions, findings
from uncalc.services.review.findings import Findings
from uncalc.services.review.log_flags import Subject, flags_from_log

MAX_AGE_YEARS = 2


@dataclass(frozen=True)
class ReviewRow:
    estimate: Estimate
    earlier: Estimate | None
    """The estimate in force, which it would supersede."""
    findings: Findings
    flags: list[Flag]
    description: Description | None

    @cached_property
    def token(self) -> str:
        """A hash of what the reviewer saw, so that a stale approval is refused."""
        shown = [
            self.findings.key,
            [(flag.code, flag.message) for flag in self.flags],
            repr(self.description),
        ]
        return hashlib.sha256(json.dumps(shown).encode()).hexdigest()[:20]

    @cached_property
    def serious(self) -> list[Flag]:
        return [flag for flag in self.flags if flag.level == "serious"]

    @cached_property
    def warnings(self) -> list[Flag]:
        return [flag for flag in self.flags if flag.level == "warning"]

    @property
    def serious_question(self) -> str:
        """The key of the one reason that answers all that is serious in it."""
        return f"serious-{self.estimate.pk}"

    @property
    def label(self) -> str:
        return "{} in {}".format(*self.estimate.field.names)

    @property
    def tags(self) -> list[tuple[str, str]]:
        """Each flag's name, once, with the class of its tag."""
        tones = {"serious": "bad", "warning": "caution", "note": ""}
        is_out = any(flag.code == "out_of_control" for flag in self.flags)
        named = (flag for flag in self.flags if not (is_out and flag.code == "beyond_limits"))
        return list(dict.fromkeys((flag.name, tones[flag.level]) for flag in named))

    @cached_property
    def obstacles(self) -> list[str]:
        """Why nobody can approve it."""
        described = json.dumps(asdict(self.description), ensure_ascii=False) if self.description else ""
        printed = [
            *self.estimate.field.names,
            str(self.estimate.prepared_by),
            self.findings.characters,
            *(flag.message for flag in self.flags),
            described,
        ]
        try:
            no_font = fonts.font_warning(" ".join(printed))
        except UnavailableError:
            # With no PDF library it can still be read and returned. Signing says what to install.
            no_font = ""
        return [*self.findings.obstacles, *filter(None, [no_font])]


def review_rows(
    estimates: Sequence[Estimate], known: Mapping[int, Findings] | None = None
) -> list[ReviewRow]:
    """Return a row for each draft or submission, in a few queries for them all.

    The estimates should come `with_names` and with `prepared_by`. `known` may hold findings made before.
    """
    in_force = records.all_in_force(None).filter(field__in={estimate.field_id for estimate in estimates})
    standing = {
        (each.field_id, each.kind): each for each in in_force.select_related("watch").defer("settings")
    }
    earlier = {estimate.pk: standing.get((estimate.field_id, estimate.kind)) for estimate in estimates}
    keys = {estimate.pk: findings.findings_key(estimate, earlier[estimate.pk]) for estimate in estimates}
    found = {pk: each for pk, each in (known or {}).items() if keys.get(pk) == each.key}
    found |= findings.kept_for({pk: key for pk, key in keys.items() if pk not in found})
    for estimate in estimates:
        if estimate.pk not in found:
            found[estimate.pk], _ = findings.work_out(
                detail_of(estimate.prepared_by, estimate), earlier[estimate.pk]
            )
    subjects = [Subject(estimate, earlier[estimate.pk], found[estimate.pk]) for estimate in estimates]
    described = descriptions.descriptions_of({estimate.field.technology_id for estimate in estimates})
    return [
        _row(subject, from_log, described.get(subject.estimate.field.technology_id))
        for subject, from_log in zip(subjects, flags_from_log(subjects), strict=True)
    ]


def review_row(estimate: Estimate) -> ReviewRow:
    return review_rows([estimate])[0]


def _row(subject: Subject, from_log: list[Flag], description: Description | None) -> ReviewRow:
    estimate, earlier, found = subject
    if description and estimate.kind == Kind.SAMPLING:
        # The sources are those of the analysis, and count sampling as left out.
        description = replace(description, sources=())
    elif description:
        description = descriptions.for_estimate(description, found.series_lacking, found.terms)
    flags = by_level([*from_log, *found.flags, *_age_flags(found), *_source_flags(description)])
    return ReviewRow(estimate, earlier, found, flags, description)


def _age_flags(found: Findings) -> Iterator[Flag]:
    if not (found.summary and (first := found.summary.first_day) and (last := found.summary.last_day)):
        return
    today = timezone.localdate()
    limit = (today.year - MAX_AGE_YEARS, today.month, today.day)
    if (first.year, first.month, first.day) < limit:
        which = "All" if (last.year, last.month, last.day) < limit else "Some"
        yield named_flag("old_data", f"{which} of its data are more than two years old: {first} to {last}.")


def _source_flags(description: Description | None) -> Iterator[Flag]:
    """Yield where an estimate does not bear out its test method's description.

    A lacking series is only a note, since the calculation warns of one that matters.
    """
    missing = [source for source in description.sources if source.missing] if description else []
    if names := [source.name for source in missing if source.treatment == "added"]:
        yield named_flag(
            "term_missing",
            f"The test method's description says that these are added as terms, and this estimate has no "
            f"term so named: {'; '.join(names)}.",
        )
    if names := [source.name for source in missing if source.treatment == "covered"]:
        message = f"This estimate lacks the QC series that is meant to cover: {'; '.join(names)}."
        yield named_flag("source_not_covered", message, "note")
