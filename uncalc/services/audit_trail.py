"""Reading the history."""

from datetime import date

from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast

from uncalc.models.accounts import Permission, User
from uncalc.models.fields import matching_names
from uncalc.models.history import HistoryEntry
from uncalc.services.estimates import MOST_WORDS, visible_to


def readable_by(user: User) -> QuerySet[HistoryEntry]:
    """An assessor reads the history of the records they can see. An analyst reads all but accounts'."""
    estimates = visible_to(user)
    entries = HistoryEntry.objects.select_related(
        "estimate__field__analyte", "estimate__field__matrix", "estimate__field__technology"
    )
    if user.may(Permission.REVIEW) or user.may(Permission.ADMINISTER):
        return entries
    if user.may(Permission.PREPARE):
        return entries.exclude(Q(action__endswith=" account") | Q(action__endswith=" password"))
    return entries.filter(estimate__in=estimates.values("pk"))


def search(user: User, words: str, since: date | None, until: date | None) -> QuerySet[HistoryEntry]:
    """Entries that hold every word, between two of the laboratory's dates, both included."""
    entries = readable_by(user).alias(changes_text=Cast("changes", TextField()))
    for word in words.split()[:MOST_WORDS]:
        match = matching_names(word, "estimate__field__")
        for column in ("who", "action", "subject", "reason", "changes_text"):
            match |= Q(**{f"{column}__icontains": word})
        entries = entries.filter(match)
    if since:
        entries = entries.filter(at__date__gte=since)
    if until:
        entries = entries.filter(at__date__lte=until)
    return entries
