import datetime as dt
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from uncalc.errors import InputError
from uncalc.management import base
from uncalc.methods.nested.calculation import NestedOutput
from uncalc.metrology.rounding import percent
from uncalc.names import PARTS
from uncalc.readers.log.codes import KINDS
from uncalc.readers.log.headings import ROLES
from uncalc.readers.log.mapping import Mapping
from uncalc.services.standalone import documents
from uncalc.services.standalone.estimate import EstimateOptions, FieldEstimate, read_fields

LATEST = 20
_MARKS = {"point": ".", "comma": ","}


class Command(base.Command):
    help = "Make nested estimates from sheets of percent deviations, or from a laboratory's QC logs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("files", metavar="FILE", nargs="+", help="a text file or workbook, or - for standard input")
        add("--confidence", metavar="C", type=float, help="in percent (default: 95)")
        add("--result", metavar="R", type=float, help="a sample's result, to give its intervals")
        add("--units", metavar="U", help="the units of that result")
        add("--json", action="store_true", help="print a list of output documents")
        add("--pdf", metavar="OUT", type=Path, help="also write draft reports")
        add(
            "--xlsx", metavar="OUT", type=Path, help="also write a workbook, with three sheets for each field"
        )
        add = parser.add_argument_group("which results to use").add_argument
        add("--from", dest="start", metavar="YYYY-MM-DD", type=_date, help="the first day of the period")
        add("--to", dest="end", metavar="YYYY-MM-DD", type=_date, help="its last day")
        add("--latest", action="store_true", help=f"only the latest {LATEST} of each series")
        add = parser.add_argument_group("answers, for files that leave a question open").add_argument
        add("--values", choices=["recoveries", "deviations"], help="what a sheet's ICS to MIS columns hold")
        add("--decimal-mark", choices=list(_MARKS))
        add("--date-order", choices=["month-first", "day-first"])
        add("--code", metavar="CODE=KIND", type=_code, action="append", help=f"KIND: {', '.join(KINDS)}")
        add("--column", metavar="ROLE=HEADING", type=_column, action="append", help="such as result=Found")

    def handle(
        self, *, files: list[str], json: bool, pdf: Path | None, xlsx: Path | None, **options: Any
    ) -> None:
        for flag, out in (("--pdf", pdf), ("--xlsx", xlsx)):
            if out and out.exists() and any(Path(file).exists() and out.samefile(file) for file in files):
                raise InputError.at(flag, f"{out} is one of the files to be read. Choose another name.")
        named = (("standard input" if file == "-" else file, base.read_file(file)) for file in files)
        common = {key: options[key] for key in ("confidence", "result", "units") if options[key] is not None}
        reading = read_fields(named, _choices(options))
        texts, reported = [], []
        for estimate in reading.estimates(common):
            texts.append(_document(estimate) if json else "\n".join(_summary(estimate)))
            if pdf or xlsx:
                reported.append(estimate)
        if reading.account:
            self.stderr.write("\n".join(reading.account), style_func=str)
        if not texts:
            raise InputError.at("", "No field of testing has enough data for an estimate.")
        if xlsx:
            _write_workbook(reported, xlsx)
        if pdf:
            documents.write_pdf(
                [each.evaluation for each in reported], pdf, [each.names for each in reported]
            )
        self.stdout.write("[" + ", ".join(texts) + "]" if json else "\n\n".join(texts))


def _write_workbook(estimates: list[FieldEstimate], out: Path) -> None:
    from uncalc.reports.workbooks import render_workbook
    from uncalc.reports.workbooks.sheet import WorkbookContent

    copies = [WorkbookContent(each.title, "Draft, not approved", each.evaluation) for each in estimates]
    out.write_bytes(render_workbook(copies))


def _choices(options: dict[str, Any]) -> EstimateOptions:
    if options["start"] and options["end"] and options["start"] > options["end"]:
        raise InputError.at("--from", "is after --to.")
    mapping = {
        "codes": dict(options["code"] or []),
        "decimal_mark": _MARKS.get(options["decimal_mark"]),
        "date_order": options["date_order"],
    }
    return EstimateOptions(
        mapping=Mapping.of(mapping),
        columns=dict(options["column"] or []),
        values=options["values"],
        start=options["start"],
        end=options["end"],
        latest=LATEST if options["latest"] else None,
    )


def _date(text: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a date such as 2024-03-31") from None


def _code(text: str) -> tuple[str, str]:
    code, _, kind = text.rpartition("=")
    if not code or not (known := [each for each in KINDS if each.lower() == kind.lower()]):
        raise ArgumentTypeError(f"write CODE=KIND, where KIND is one of {', '.join(KINDS)}")
    return code, known[0]


def _column(text: str) -> tuple[str, str]:
    role, _, heading = text.partition("=")
    if role not in ROLES or not heading:
        raise ArgumentTypeError(f"write ROLE=HEADING, where ROLE is one of {', '.join(ROLES)}")
    return role, heading


def _document(estimate: FieldEstimate) -> str:
    """Return the JSON of the names, then the output document's own keys."""
    names = dict(zip(PARTS, estimate.names, strict=True))
    return to_json(names | estimate.evaluation.output_document(), indent=2).decode()


def _summary(estimate: FieldEstimate) -> Iterator[str]:
    output: NestedOutput = estimate.evaluation.output
    yield estimate.title
    yield (
        f"  Expanded uncertainty  {percent(output.expanded)} % at {output.confidence:g} % confidence "
        f"(t = {output.coverage_factor:.3f}, {output.degrees_of_freedom} degrees of freedom)"
    )
    yield f"  Standard uncertainty  {percent(output.standard)} %"
    yield f"  Systematic error      {percent(output.bias)} %"
    if output.result:
        yield f"  Result                {output.result.text}"
    if output.corrected:
        yield f"  Corrected for bias    {output.corrected.text}"
    if output.predicted:
        yield f"  Predicted true value  {output.predicted.text} (not part of the SOP)"
    yield f"  {'Series':<6}{'n':>7}{'Std. dev.':>11}{'Bias':>10}   Component"
    for name, component in output.components.items():
        if (series := output.series[component.series]).n:
            sd, bias = ("" if value is None else f"{percent(value)} %" for value in (series.sd, series.bias))
            share = "not used" if component.standard is None else f"{percent(component.standard)} %"
            yield f"  {component.series:<6}{series.n:>7}{sd:>11}{bias:>10}   {name} {share}"
    for notice in output.notices:
        yield f"  {notice.level.capitalize()}: {notice.message}"
