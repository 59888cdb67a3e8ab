import datetime as dt
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from uncalc.errors import InputError
from uncalc.management import base
from uncalc.management.reading_flags import add_reading_flags, mapping_from, material_tables, named_files
from uncalc.methods.nested.calculation import NestedOutput
from uncalc.metrology.registry import has_module
from uncalc.metrology.rounding import percent, significant, with_units
from uncalc.names import PARTS
from uncalc.readers.log.materials import materials_in
from uncalc.services.standalone import documents
from uncalc.services.standalone.estimate import SHEET_METHOD, EstimateOptions, FieldEstimate, read_fields
from uncalc.worksheets.from_log.drafter import chooses_report, drafters
from uncalc.worksheets.log_selection import DraftOptions

LATEST = 20


class Command(base.Command):
    help = "Make estimates from sheets of percent deviations, or from a laboratory's QC logs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("files", metavar="FILE", nargs="+", help="a text file or workbook, or - for standard input")
        add(
            "--method", choices=list(drafters()), default=SHEET_METHOD, help="for logs (default: %(default)s)"
        )
        add("--report", choices=["sop", "bias-inclusive"], help="the nested figure to report (default: sop)")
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
        add("--values", choices=["recoveries", "deviations"], help="what a sheet's ICS to MIS columns hold")
        add_reading_flags(parser)

    def handle(
        self, *, files: list[str], json: bool, pdf: Path | None, xlsx: Path | None, **options: Any
    ) -> None:
        for flag, out in (("--pdf", pdf), ("--xlsx", xlsx)):
            if out and out.exists() and any(Path(file).exists() and out.samefile(file) for file in files):
                raise InputError.at(flag, f"{out} is one of the files to be read. Choose another name.")
        if xlsx and not has_module(options["method"], "workbook"):
            raise InputError.at("--xlsx", f"An estimate by {options['method']} has no workbook.")
        common = {key: options[key] for key in ("confidence", "result", "units") if options[key] is not None}
        write = _document if json else lambda estimate: "\n".join(_summary(estimate))
        reading = read_fields(named_files(files), _choices(options))
        reported = list(reading.estimates(common)) if pdf or xlsx else []
        texts = list(map(write, reported) if pdf or xlsx else reading.texts(common, write))
        if reading.account:
            self.stderr.write("\n".join(reading.account), style_func=str)
        if not texts:
            raise InputError.at("", "No field of testing has enough data for an estimate.")
        if xlsx:
            self._write_workbook(reported, xlsx)
        if pdf:
            documents.write_pdf(
                [each.evaluation for each in reported], pdf, [each.names for each in reported]
            )
        self.stdout.write("[" + ", ".join(texts) + "]" if json else "\n\n".join(texts))

    def _write_workbook(self, estimates: list[FieldEstimate], out: Path) -> None:
        from uncalc.reports.workbooks import has_workbook, render_workbook
        from uncalc.reports.workbooks.sheet import WorkbookContent

        copies = []
        for each in estimates:
            if has_workbook(each.evaluation.method.name):
                copies.append(WorkbookContent(each.title, "Draft, not approved", each.evaluation))
            else:
                self.stderr.write(
                    f"{each.title} is not in the workbook: its method has none.", style_func=str
                )
        if not copies:
            raise InputError.at("--xlsx", "None of these estimates has a workbook.")
        out.write_bytes(render_workbook(copies))


def _choices(options: dict[str, Any]) -> EstimateOptions:
    if options["start"] and options["end"] and options["start"] > options["end"]:
        raise InputError.at("--from", "is after --to.")
    if options["report"] == "bias-inclusive" and not chooses_report(options["method"]):
        raise InputError.at("--report", f"--method {options['method']} has only one figure to report.")
    draft = DraftOptions(
        start=options["start"],
        end=options["end"],
        latest=LATEST if options["latest"] else None,
        whole_log=True,
        report=(options["report"] or "").replace("-", "_"),
    )
    return EstimateOptions(
        mapping_from(options),
        materials_in(material_tables(options)),
        options["values"],
        options["method"],
        draft,
    )


def _date(text: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a date such as 2024-03-31") from None


def _document(estimate: FieldEstimate) -> str:
    """Return the JSON of the names, then the output document's own keys."""
    names = dict(zip(PARTS, estimate.names, strict=True))
    return to_json(names | estimate.evaluation.output_document(), indent=2).decode()


def _summary(estimate: FieldEstimate) -> Iterator[str]:
    output = estimate.evaluation.output
    yield estimate.title
    yield from _nested_summary(output) if isinstance(output, NestedOutput) else _figures(estimate)
    for notice in output.notices:
        yield f"  {notice.level.capitalize()}: {notice.message}"


def _figures(estimate: FieldEstimate) -> Iterator[str]:
    from uncalc.reports.presentation import get_presentation

    evaluation = estimate.evaluation
    presentation = get_presentation(evaluation.method.name)
    yield f"  {evaluation.method.title}: {presentation.headline(evaluation)}"
    for figure in presentation.figures(evaluation):
        if figure.value is not None:
            yield f"  {figure.label:<36}{with_units(significant(figure.value, 3), figure.units)}"
    if result := evaluation.output.reported.result:
        yield f"  {'Result':<36}{result.text}"


def _nested_summary(output: NestedOutput) -> Iterator[str]:
    if (reported := output.reported).figure == "bias_inclusive":
        figure = "no symmetric interval" if reported.expanded is None else f"± {percent(reported.expanded)} %"
        figure = reported.result.text if reported.result else figure
        yield f"  Report this           {figure}, with bias included"
        yield "  The SOP's figures follow."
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
