"""The preview's controls. There can be thousands, so the page sends only those that were changed."""

import re
from collections.abc import Iterator
from collections.abc import Mapping as Sent
from typing import Any, NamedTuple

from uncalc.names import clean_text, name_key
from uncalc.readers.layouts.layout import Layout, own_layout, with_layout
from uncalc.readers.log.codes import CLEAN_MATRICES, KIND_NAMES, code_key
from uncalc.readers.log.headings import ROLES
from uncalc.readers.log.mapping import FieldDuplicate, ImportQuestion, Mapping
from uncalc.services.imports.changes import CHOICES as CORRECTION_CHOICES
from uncalc.services.imports.summary import ImportSummary, TableGroup

Choices = list[tuple[str, str]]

MAX_LISTED = 2_000
_MERGES = {"analyte": "analytes", "matrix": "matrices", "technology": "technologies"}
_ALWAYS_SHOWN = (
    "analyte",
    "matrix",
    "technology",
    "qc_type",
    "date",
    "result",
    "reference",
    "parent",
    "units",
)
_AUTOMATIC = ("", "As the files show")
_SETTINGS: dict[str, tuple[str, Choices]] = {
    "decimal_mark": ("Decimal mark", [_AUTOMATIC, (".", "Point: 1,234.5"), (",", "Comma: 1.234,5")]),
    "date_order": (
        "Order of dates",
        [_AUTOMATIC, ("month-first", "Month first: 12/31/2024"), ("day-first", "Day first: 31/12/2024")],
    ),
    "recoveries": (
        "Reported recoveries",
        [_AUTOMATIC, ("percentages", "Percentages: 97"), ("fractions", "Fractions: 0.97")],
    ),
    "leave_out_unreadable": (
        "Rows with an unreadable cell",
        [("", "Stop the import"), ("yes", "Leave them out")],
    ),
}
_TOPICS = {"spike_reference": "A matrix spike's true value", "corrections": "Corrected results"}
_ONE_ANSWER = {
    "spike_reference": {"added": "Is the amount added", "total": "Includes the sample's own content"},
    "corrections": CORRECTION_CHOICES,
}
_MAX_NAMES_ASKED = 8
_PAIR: Choices = [
    ("", "Not a pair"),
    ("FDS", "Field split (FDS)"),
    ("CLS", "Co-located (CLS)"),
    ("lab_duplicate", "Laboratory duplicate"),
]
_SURROGATE: Choices = [("", "Left out"), ("MIS", "Stands for matrix spikes")]


class MappingControl(NamedTuple):
    name: str
    label: str
    value: str
    choices: Choices
    """None at all for a name to be typed."""
    detail: str = ""
    subject: Any = None

    @property
    def shown(self) -> str:
        return dict(self.choices)[self.value] if self.value else "not known"


class MappingForm:
    def __init__(self, account: ImportSummary, mapping: Mapping) -> None:
        self.account, self.mapping = account, mapping
        self.layouts = [
            (layout, *self._columns(number, layout)) for number, layout in enumerate(account.layouts)
        ]
        kinds: Choices = [(str(kind), name) for kind, name in KIND_NAMES.items()]
        self.codes = [
            MappingControl(
                f"code-{n}", code, kind or "", kinds if kind else [("", "Choose…"), *kinds], f"{rows:,}"
            )
            for n, (code, rows, kind) in enumerate(account.codes)
        ]
        self.names = {part: list(self._names(part)) for part in _MERGES}
        confirmed = {(pair.sample, pair.duplicate): pair.kind for pair in mapping.field_duplicates}
        self.pairs = [
            MappingControl(
                f"pair-{n}", p.duplicate, confirmed.get((p.sample, p.duplicate), ""), _PAIR, p.sample, p
            )
            for n, p in enumerate(account.field_duplicates[:500])
        ]
        self.surrogates = [
            MappingControl(
                f"surrogate-{n}", s.analyte, "MIS" * (s in mapping.surrogates), _SURROGATE, s.technology, s
            )
            for n, s in enumerate(account.surrogates[:MAX_LISTED])
        ]
        values = {**dict(mapping), "leave_out_unreadable": "yes" * mapping.leave_out_unreadable}
        self.settings = [
            MappingControl(key, label, values[key] or "", choices)
            for key, (label, choices) in _SETTINGS.items()
        ]
        self.questions = [(each, self._control_for(n, each)) for n, each in enumerate(account.questions)]
        asked = {control.name for _, control in self.questions if control}
        self.unnamed = [
            (part, c) for part, controls in self.names.items() for c in controls if _needs_a_name(part, c)
        ]
        self.unnamed = self.unnamed[:_MAX_NAMES_ASKED]
        self.asked = asked | {control.name for _, control in self.unnamed}
        """The controls that stand with the questions, and so not in their usual place."""
        self.answers = self._answers()

    def _control_for(self, number: int, question: ImportQuestion) -> MappingControl | None:
        """Return the control that answers a question. Its subject is the question."""
        if question.topic in _SETTINGS:
            return next(control for control in self.settings if control.name == question.topic)
        if question.topic == "codes":
            key = code_key(question.subject)
            if listed := next((c for c in self.codes if not c.value and code_key(c.label) == key), None):
                return listed
        if not question.choices or question.topic not in {*Mapping.model_fields, *Layout.model_fields}:
            return None
        choices = [("", "Choose…"), *question.choices.items()]
        label = question.subject if question.topic in ("codes", "qualifiers") else question.message
        return MappingControl(f"answer-{number}", label, "", choices, subject=question)

    def _answers(self) -> list[MappingControl]:
        """Return controls for the answers that no other control shows, so that they can be taken back."""
        shown = {code_key(control.label) for control in self.codes}
        given: list[tuple[str, str, str]] = [
            ("codes", c, KIND_NAMES[k]) for c, k in self.mapping.codes.items() if code_key(c) not in shown
        ]
        given += [
            ("qualifiers", flag, answer.replace("_", " ").capitalize())
            for flag, answer in self.mapping.qualifiers.items()
        ]
        given += [
            (topic, "", label[answer])
            for topic, label in _ONE_ANSWER.items()
            if (answer := getattr(self.mapping, topic))
        ]
        return [
            MappingControl(
                f"given-{n}",
                subject or _TOPICS[topic],
                "kept",
                [("kept", answer), ("", "Ask again")],
                subject=(topic, subject),
            )
            for n, (topic, subject, answer) in enumerate(given[:MAX_LISTED])
        ]

    def _columns(self, number: int, layout: TableGroup) -> tuple[list[MappingControl], list[MappingControl]]:
        """Return the roles to show, and those to fold away."""
        choices: Choices = [("", "No column"), *((heading, heading) for heading in layout.examples)]
        shown: list[MappingControl] = []
        folded: list[MappingControl] = []
        for role, about in ROLES.items() if layout.has_results else ():
            heading = layout.roles.get(role, "")
            examples = " · ".join(layout.examples.get(heading, []))
            control = MappingControl(f"column-{number}-{role}", about.label, heading, choices, examples, role)
            (shown if heading or role in _ALWAYS_SHOWN else folded).append(control)
        return shown, folded

    def _names(self, part: str) -> Iterator[MappingControl]:
        merged = {name_key(name): to for name, to in getattr(self.mapping, _MERGES[part]).items()}
        for n, (name, stored, count) in enumerate(self.account.names[part][:MAX_LISTED]):
            detail = f"{count:,}" if count else "merged"
            yield MappingControl(
                f"{part}-{n}", name or "(blank)", merged.get(name_key(name), ""), [], detail, (name, stored)
            )

    def changed(self, sent: Sent[str, Any]) -> Mapping:
        """Return the mapping with these changes. Raises InputError for a value that is not on offer."""

        def changes(controls: list[MappingControl]) -> list[tuple[MappingControl, str]]:
            values = ((c, sent.get(c.name, c.value)) for c in controls)
            return [(c, v if c.choices else clean_text(v)) for c, v in values if v != c.value]

        new = self.mapping.model_dump()
        for layout, shown, folded in self.layouts:
            for control, heading in changes(shown + folded):
                new["columns"].setdefault(layout.signature, {})[control.subject] = (
                    heading.replace("\0", "") or None
                )
        for control, kind in changes(self.codes):
            others = {
                code: k for code, k in new["codes"].items() if code_key(code) != code_key(control.label)
            }
            new["codes"] = others | ({control.label: kind} if kind else {})
        for part, key in _MERGES.items():
            for control, to in changes(self.names[part]):
                new[key] = _merged(new[key], control.subject[0], to)
        for control, kind in changes(self.pairs):
            pair: FieldDuplicate = control.subject
            kept = [each for each in new["field_duplicates"] if each["duplicate"] != pair.duplicate]
            new["field_duplicates"] = kept + ([{**pair.model_dump(), "kind": kind}] if kind else [])
        for control, kind in changes(self.surrogates):
            chosen = control.subject.model_dump()
            new["surrogates"] = [each for each in new["surrogates"] if each != chosen] + [chosen] * bool(kind)
        for control, value in changes(self.settings):
            new[control.name] = bool(value) if control.name == "leave_out_unreadable" else value or None
        for control, _ in changes(self.answers):
            topic, subject = control.subject
            new[topic] = (
                {key: value for key, value in new[topic].items() if key != subject} if subject else None
            )
        for control, answer in changes([c for _, c in self.questions if c and c.name.startswith("answer-")]):
            self._answer(new, control.subject, answer)
        return Mapping.of(new)

    def _answer(self, new: dict[str, Any], question: ImportQuestion, answer: str) -> None:
        if question.topic in Mapping.model_fields:
            before = new[question.topic]
            new[question.topic] = before | {question.subject: answer} if isinstance(before, dict) else answer
            return
        shape = next(group.shape for group in self.account.layouts if group.signature == question.subject)
        assert shape
        layouts = Mapping.of(new).layout
        own = own_layout(layouts, shape.signature, shape.headings)
        setattr(own, question.topic, [answer[:300]] if question.topic == "sheets" else answer == "true")
        new["layout"] = [layout.model_dump() for layout in with_layout(layouts, own)]


def _needs_a_name(part: str, control: MappingControl) -> bool:
    """Return whether a name is missing or is only a code, and would make a title such as "Benzene in 1"."""
    name, stored = control.subject
    if control.value or control.detail == "merged":
        return False
    if part == "matrix":
        return not (name and re.search(r"[^\W\d]{3}", stored)) and name_key(stored) not in CLEAN_MATRICES
    return not name if part == "technology" else not re.search(r"[^\W\d]", stored)


def _merged(merges: dict[str, str], name: str, to: str) -> dict[str, str]:
    """Return the merges with these changes.

    Merges are not chained when they are read, so each must name where it ends.
    """
    merges = {given: end for given, end in merges.items() if name_key(given) != name_key(name)}
    if not to:
        return merges
    to = next(
        (
            end
            for given, end in merges.items()
            if name_key(given) == name_key(to) and name_key(end) != name_key(name)
        ),
        to,
    )
    return {given: to if name_key(end) == name_key(name) else end for given, end in merges.items()} | {
        name: to
    }
