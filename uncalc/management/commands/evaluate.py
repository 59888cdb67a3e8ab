from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from uncalc.management import base
from uncalc.services.standalone import documents


class Command(base.Command):
    help = "Print the output document for an input document. A JSON list of them gives a list."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="a JSON input document, or - for standard input")
        parser.add_argument("--pdf", metavar="OUT", type=Path, help="also write a draft report")

    def handle(self, *, file: str, pdf: Path | None, **options: Any) -> None:
        given = documents.parse_json(base.read_file(file), "standard input" if file == "-" else file)
        evaluations = documents.evaluate_all(given)
        if pdf:
            documents.write_pdf(evaluations, pdf)
        outputs = [evaluation.output_document() for evaluation in evaluations]
        self.print_json(outputs if isinstance(given, list) else outputs[0])
