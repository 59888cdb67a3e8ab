import re
from xml.etree import ElementTree

import pytest
from django.template.loader import render_to_string

from tests.estimating import entry_of_document, pdf_text
from tests.methods.documents import DOCUMENTS, METHODS
from uncalc.metrology.evaluation import evaluate
from uncalc.reports.pdf import render_reports
from uncalc.reports.presentation import charts_of, get_presentation, results_context
from uncalc.reports.report import standalone_report
from uncalc.services.estimates.starters import starters_for
from uncalc.worksheets.worksheet import assess


def shown(document):
    context = results_context(evaluate(document), lambda name, chart: name)
    markup = " ".join(render_to_string(part, context) for part in context["parts"].values())
    return re.sub(r"\s+", " ", markup)


@pytest.mark.parametrize("name", DOCUMENTS)
def test_every_document_can_be_shown_and_drawn(name):
    evaluation, markup = evaluate(DOCUMENTS[name]), shown(DOCUMENTS[name])
    presentation = get_presentation(evaluation.method.name)
    assert not re.search(
        r"\b(nan|inf)\b|± 0(\.0*)?[ <]|<b>|<twice>|Plating <i>", markup + presentation.headline(evaluation)
    )
    for listed in (presentation.figures(evaluation), presentation.scatters(evaluation)):
        assert len({each.label for each in listed}) == len(listed)
    for key, chart in presentation.charts(evaluation).items():
        assert f'src="{key}"' in markup
        assert "mathdefault" not in "".join(ElementTree.fromstring(chart.svg()).itertext())


@pytest.mark.parametrize(
    ("name", "headline"),
    [
        ("ccil-trace-metal", "± 22.2 % at 95 %; more near the MDL of 0.0065 mg/L"),
        ("ccil-averaged-result", "± 22.1 % at 95 %; more near the MDL of 0.0065 mg/L"),
        ("nordtest-dichloroethane", "± 0.37 mg/kg at 95 %"),
        ("microbiology-log10", "± 0.16 log10 at 95 %"),
        ("mpn-year", "7.1 % of patterns improbable"),
        ("statement-qualitative", "Qualitative: no estimate"),
    ],
)
def test_headlines(name, headline):
    evaluation = evaluate(DOCUMENTS[name])
    assert get_presentation(evaluation.method.name).headline(evaluation) == headline


@pytest.mark.parametrize(
    "document",
    [
        DOCUMENTS["sampling-lettuce-classical"] | {"basis": "absolute", "units": "°C"},
        {
            "method": "budget",
            "model": "T",
            "units": "°C",
            "sources": [{"name": "T", "value": 2, "standard": 1, "units": "°C"}],
        },
    ],
)
def test_a_temperature_is_shown_with_no_percentage(document):
    assert not re.search(r"Relative|± [\d.]+ %|50.0 %|×/÷", shown(document))


def test_ccil_shows_the_pairs_left_out_the_outliers_and_the_mdl():
    document = DOCUMENTS["ccil-trace-metal"]
    for text in ("0.02 / 0.03; 0.04 / 0.02.", "kept:</strong> 4.4 / 2.9.", "kept:</strong> 1.24.", "Middle"):
        assert text in shown(document)
    assert b"MDL 0.0065" in charts_of(evaluate(document))["curve"].svg()


def test_a_report_of_several_ranges_states_each_with_its_raw_data():
    evaluation = evaluate(DOCUMENTS["nordtest-ranges"])
    text = pdf_text(render_reports([standalone_report(evaluation, "Ammonium", "Water", "FIA")]))
    for expected in (
        "3 to 30 µg/L",
        "1000 µg/L and above",
        "± 16.0 %",
        "likely an overestimate",
        "CRM <b>7</b>",
    ):
        assert expected in text


@pytest.mark.parametrize("method", METHODS)
def test_every_starter_gives_its_documents_figure(method):
    assert starters_for(method)
    for starter in starters_for(method).values():
        output = assess(method, entry_of_document(starter.document)).required().output
        assert output.expanded == pytest.approx(evaluate(starter.document).output.expanded)
