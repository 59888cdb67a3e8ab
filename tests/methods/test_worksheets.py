import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.estimating import entry_of_document
from tests.methods.documents import DOCUMENTS, METHODS
from uncalc.metrology.evaluation import evaluate
from uncalc.readers.files import read_paste
from uncalc.worksheets.entry import Entry, Point, SeriesEntry, series_of
from uncalc.worksheets.worksheet import assess, get_worksheet, summaries


def entry(name):
    return entry_of_document(DOCUMENTS[name])


def to_ten_digits(output):
    return json.loads(output.model_dump_json(), parse_float=lambda text: f"{float(text):.10g}")


def placed(method, text, given=None):
    worksheet, given = get_worksheet(method), given or Entry()
    placement = worksheet.recognise(read_paste(text), given, worksheet.layout(given))
    return placement and {
        key: [point.cells for point in each.points] for key, each in placement.series.items()
    }


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_document_survives_the_first_page(name):
    evaluation = assess(DOCUMENTS[name]["method"], entry(name)).required()
    assert to_ten_digits(evaluation.output) == to_ten_digits(evaluate(DOCUMENTS[name]).output)


@pytest.mark.parametrize(
    ("name", "series", "row", "column", "text"),
    [
        ("ccil-averaged-result", "other", 0, 1, "-1"),
        ("nordtest-ranges", "bias-2", 0, 1, "0"),
        ("microbiology-log10", "counts-1", 2, 1, "0"),
        ("mpn-five-tubes", "dilutions", 1, 2, "6"),
        ("mpn-year", "patterns", 3, 2, "6"),
        ("sampling-lead-factor", "targets", 6, 3, "0"),
        ("sampling-three-samples", "targets", 10, 2, "-1"),
        ("toxicity-daphnia", "tests", 4, 1, "-5"),
    ],
)
def test_an_impossible_value_is_marked_at_its_cell(name, series, row, column, text):
    changed = entry(name)
    changed.series[series].points[row].cells[column] = text
    changed.series[series].points.insert(0, Point())
    [fault] = assess(DOCUMENTS[name]["method"], changed).faults
    assert (fault.series, fault.row, fault.column) == (series, row + 1, column)


def test_ccil_marks_low_pairs_outliers_and_non_detects_as_one_types():
    found = summaries("ccil", assess("ccil", entry("ccil-every-key")).reader)
    assert found["duplicates"].figures == {"Results": "12 of 14 pairs", "RSD, %": "8.8"}
    assert sorted(found["duplicates"].flags) == [3, 8, 11]
    assert list(found["blanks"].flags) == [0]


def test_adding_ranges_keeps_the_data_and_their_basis():
    changed = entry("nordtest-dichloroethane").with_settings({"ranges": "1"})
    changed.series["range"] = series_of("range", high=5)
    assert assess("nordtest", changed).required().output.expanded == pytest.approx(0.3727805431)


def test_fewer_columns_never_hide_a_count():
    changed = entry("microbiology-among-analysts").with_settings({"columns": "2"})
    assert assess("microbiology", changed).required().output.standard == pytest.approx(16.50273011)


def test_calas_table_with_a_column_for_each_sample_is_questioned_and_then_read():
    changed = entry("microbiology-among-analysts")
    groups = DOCUMENTS["microbiology-among-analysts"]["components"][0]["groups"]
    changed.series["counts-1"] = series_of("rows", zip(*groups, strict=True))
    [question] = assess("microbiology", changed).questions
    changed.series["counts-1"].form = question.answers[0].form
    assert assess("microbiology", changed).required().output.standard == pytest.approx(16.50273011)


def test_patterns_may_be_written_as_codes():
    changed = entry("mpn-year")
    changed.series["patterns"] = series_of("codes", zip(["5-3-0", "530", "5 / 3 / 0"]))
    assert assess("mpn", changed).required().input.patterns == [[5, 3, 0]] * 3
    changed.series["patterns"] = series_of("codes", zip(["5-3-0", "5.3"]))
    assert [fault.row for fault in assess("mpn", changed).faults] == [1]


@pytest.mark.parametrize(
    ("method", "text", "expected"),
    [
        ("ccil", "MB (mg/L)\tDup 1\tDup 2\n1\t2\t3", {"blanks": [["1"]], "duplicates": [["2", "3"]]}),
        ("ccil", "Duplicates\t\tLong-term QC\n1\t2\t3", {"duplicates": [["1", "2"]], "long_term": [["3"]]}),
        ("ccil", "Duplicates\t1.2", None),
        ("nordtest", "Result\n83", None),
        (
            "nordtest",
            "Assigned value\tResult\tStandard uncertainty\n81\t83\t1",
            {"bias": [["83", "81", "1", ""]]},
        ),
        ("microbiology", "Sample\tDuplicate A\tDuplicate B\n1\t50\t60", {"counts-1": [["50", "60"]]}),
        ("mpn", "Positive\tTubes\tAmount\n3\t5\t10", {"dilutions": [["10", "5", "3"]]}),
        (
            "toxicity",
            "Test no\tRep 1\tRep 2\tRep 3\tRep 4\tMean\n1\t2\t3\t4\t5\t3.5",
            {"tests": [list("2345")]},
        ),
    ],
)
def test_columns_are_placed_by_the_headings_that_laboratories_use(method, text, expected):
    assert placed(method, text) == expected


_TEXT = st.sampled_from(["", "", "0", "1", "2", "5", "-3", "0.5", "ND", "x", "own", "1e99", "1e-320", "²"])


@pytest.mark.parametrize("method", METHODS)
@given(data=st.data())
def test_any_text_gives_an_estimate_or_says_what_stands_in_its_way(method, data):
    changed = entry(data.draw(st.sampled_from([name for name in DOCUMENTS if name.startswith(method)])))
    layout = get_worksheet(method).layout(changed)
    changed.settings |= data.draw(st.dictionaries(st.sampled_from(list(layout.boxes)), _TEXT, max_size=1))
    series = data.draw(st.sampled_from(list(layout.series.values())))
    form = data.draw(st.sampled_from(series.forms))
    changed.series[series.key] = SeriesEntry(
        form=form.key,
        figures={box.key: data.draw(_TEXT) for box in form.figures},
        points=[Point(cells=cells) for cells in data.draw(st.lists(st.lists(_TEXT, max_size=4), max_size=4))],
    )
    assessment = assess(method, changed)
    summaries(method, assessment.reader)
    assert assessment.evaluation or assessment.faults or assessment.questions
