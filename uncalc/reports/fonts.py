"""Finding the characters that a PDF would show as boxes."""

from uncalc.reports.engine import unprintable

_printable: set[str] = set()


def missing_characters(text: str) -> str:
    """Return the characters of a text that no installed font has, each once, in order."""
    untried = "".join(each for each in dict.fromkeys(text) if not each.isascii() and each not in _printable)
    missing = unprintable(untried) if untried else set()
    _printable.update(set(untried) - missing)
    return "".join(each for each in untried if each in missing)


def font_warning(text: str) -> str:
    """Return what to tell a person whose text a report cannot print, or nothing if it can."""
    if not (missing := missing_characters(text)):
        return ""
    listed = ", ".join(f"{each} (U+{ord(each):04X})" for each in missing[:8])
    return (
        f"No font on the server has {listed}{' and others' if missing[8:] else ''}, so a report would print "
        "boxes. Ask an administrator to install a font that has them, such as Noto, and to restart uncalc."
    )
