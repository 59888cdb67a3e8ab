"""Reading the history."""

import json
import re
import unicodedata
from datetime import date

from django.db.models import Q, TextField
from django.db.models.functions import Cast

from uncalc.models.accounts import Permission, User
from uncalc.models.fields import MAX_WORDS, matching_names
from uncalc.models.history import HistoryEntry, HistoryQuerySet
from uncalc.services.estimates.detail import visible_to


def readable_by(user: User) -> HistoryQuerySet:
    """Return the entries that a person may read.

    An assessor reads the history of the records they can see. An analyst reads all but accounts'.
    """
    estimates = visible_to(user)
    entries = HistoryEntry.objects.select_related(
        "estimate__field__analyte", "estimate__field__matrix", "estimate__field__technology"
    )
    if user.may(Permission.REVIEW) or user.may(Permission.ADMINISTER):
        return entries
    if user.may(Permission.PREPARE):
        return entries.without_accounts()
    return entries.filter(estimate__in=estimates.values("pk"))


def search(user: User, words: str, since: date | None, until: date | None) -> HistoryQuerySet:
    """Return entries that hold every word, between two of the laboratory's dates, both included."""
    entries = readable_by(user).alias(changes_text=Cast("changes", TextField()))
    for word in words.split()[:MAX_WORDS]:
        match = matching_names(word, "estimate__field__")
        lookup, sought = ("icontains", word) if word.isascii() else ("regex", _in_any_case(word))
        for column in ("who", "action", "subject", "reason", "changes_text"):
            match |= Q(**{f"{column}__{lookup}": sought})
        entries = entries.filter(match)
    if since:
        entries = entries.filter(at__date__gte=since)
    if until:
        entries = entries.filter(at__date__lte=until)
    return entries


def _in_any_case(word: str) -> str:
    """Return a pattern for a word in any case, however its accents are encoded, and as JSON escapes it.

    SQLite knows the cases of ASCII letters alone, and PostgreSQL those of its locale.
    """
    pattern = ""
    for letter in unicodedata.normalize("NFC", word):
        cases = {letter, letter.lower(), letter.upper(), letter.casefold()}
        forms = cases | {unicodedata.normalize("NFD", each) for each in cases}
        forms |= {json.dumps(each)[1:-1] for each in forms}
        pattern += f"(?:{'|'.join(map(re.escape, sorted(forms)))})"
    return pattern
