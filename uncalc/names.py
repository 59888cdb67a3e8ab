"""Names of analytes, matrices and technologies: how they are compared, cleaned and put in a title."""

import unicodedata

Names = tuple[str, str, str]
"""The analyte, the matrix and the technology."""
PARTS = ("analyte", "matrix", "technology")


def name_key(name: str) -> str:
    """Return what two spellings of one name share. Case, spaces and a last full stop do not count."""
    return stored_keys(name)[-1]


def stored_keys(name: str) -> tuple[str, str]:
    """Return the keys under which a name may be stored, the closer match first.

    A database from 0.1.0 can hold both "Sp. Cond" and "Sp. Cond.". The second keeps its full stop in its key.
    """
    exact = "".join(unicodedata.normalize("NFKC", name).casefold().split())
    return exact, exact.rstrip(".")


def clean_text(text: str) -> str:
    """Return one line of printable text, with single spaces."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def field_title(names: Names) -> str:
    """Return `Copper in Wastewater by ICP`, less any part that has no name."""
    analyte, matrix, technology = names
    return " ".join(filter(None, [analyte, matrix and f"in {matrix}", technology and f"by {technology}"]))
