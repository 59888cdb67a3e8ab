"""Reading keys and versions from a request."""

import re

from django.http import QueryDict


def numbers_in(query: QueryDict, name: str) -> list[int]:
    """Return the whole numbers given under a name, and nothing of any other text."""
    return [int(text) for text in query.getlist(name) if re.fullmatch("[0-9]{1,18}", text)]


def number_in(query: QueryDict, name: str) -> int:
    """Return the whole number given under a name, or 0."""
    return next(iter(numbers_in(query, name)), 0)
