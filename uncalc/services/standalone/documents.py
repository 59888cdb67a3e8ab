"""Evaluating input documents, with no database."""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from uncalc.errors import InputError, Problem
from uncalc.metrology.evaluation import Evaluation, evaluate


def parse_json(data: bytes, name: str) -> Any:
    """JSON in UTF-8 or UTF-16. A key given twice is an error, since one of its values would be lost."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise InputError.at(name, f"the key {key!r} is given twice in one object.")
        return members

    try:
        return json.loads(data, object_pairs_hook=without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}, column {error.colno}"
        raise InputError.at(place, f"this is not JSON ({error.msg}).") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError.at(f"{name}, line {line}", "this is not UTF-8 text. Save it as UTF-8.") from None
    except (RecursionError, ValueError):
        raise InputError.at(name, "it is nested too deeply, or holds a number that is too long.") from None


def evaluate_all(given: Any) -> list[Evaluation[Any, Any]]:
    """Evaluate one document, or a list of them. In a list, a problem's path starts with the position."""
    if not isinstance(given, list):
        return [evaluate(given)]
    evaluations, problems = [], []
    for position, document in enumerate(given):
        try:
            evaluations.append(evaluate(document))
        except InputError as error:
            problems += [Problem(f"{position}.{p.place}".rstrip("."), p.message) for p in error.problems]
    if problems:
        raise InputError(problems)
    return evaluations


def write_pdf(
    evaluations: Sequence[Evaluation[Any, Any]],
    out: Path,
    fields: Sequence[tuple[str, str, str]] | None = None,
) -> None:
    """Write draft reports to one file. `fields` gives the analyte, matrix and technology of each."""
    import django

    django.setup()
    from uncalc.reports.pdf import render_reports
    from uncalc.reports.report import standalone_report

    if not evaluations:
        raise InputError.at("", "There is no estimate to report.")
    names = fields or [("", "", "")] * len(evaluations)
    out.write_bytes(
        render_reports([standalone_report(e, *n) for e, n in zip(evaluations, names, strict=True)])
    )
