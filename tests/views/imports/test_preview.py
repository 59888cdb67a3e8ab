import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.qc_log_support import as_csv, controls, counts, row, spikes
from tests.readers.files import xlsx
from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import Import, QCResult, SavedMapping

ODD = b"Was,Wie,Art,Gefunden,Sollwert X,Wann\n" + b"".join(
    b"Zink,ICP,KP%d,%d,100,0%d/02/2025\n" % (n, 95 + n, n) for n in range(1, 9)
)


class Preview:
    def __init__(self, client, content):
        self.client = client
        upload = SimpleUploadedFile("export.csv", content)
        self.page = client.post("/log/imports/", {"files": [upload]}, follow=True)
        self.url = self.page.request["PATH_INFO"]

    @property
    def source(self):
        return Import.objects.latest("pk")

    def send(self, action="preview", **changes):
        sent = {key.replace("__", "-"): value for key, value in changes.items()}
        self.page = self.client.post(
            self.url, {"version": self.source.version, "action": action, **sent}, follow=True
        )
        return self.page.text


@pytest.fixture
def upload(client, analyst):
    client.force_login(analyst)
    return lambda content: Preview(client, content)


def test_a_preview_stores_no_result_and_can_be_discarded(upload):
    preview = upload(as_csv(controls() + spikes()))
    assert (counts(preview.source), QCResult.objects.count(), FieldOfTesting.objects.count()) == (
        (17, 0, 0, 0),
        0,
        0,
    )
    assert "1 new field of testing" in preview.page.text
    preview.send("discard")
    assert not Import.objects.exists()


def test_an_unknown_layout_is_mapped_once(upload):
    preview = upload(ODD)
    assert "No column was found" in preview.send("import")
    roles = {
        "analyte": "Was",
        "technology": "Wie",
        "qc_type": "Art",
        "result": "Gefunden",
        "reference": "Sollwert X",
    }
    text = preview.send(
        **{f"column__0__{role}": heading for role, heading in {**roles, "date": "Wann"}.items()}
    )
    assert "is not known" in text
    preview.send(code__0="LCS")
    assert "month or the day first" in preview.send("import")
    assert not QCResult.objects.exists()
    preview.send(date_order="day-first", analyte__0="Zinc", matrix__0="Soil")
    assert "All of it is in the log" in preview.send("import")
    assert FieldOfTesting.objects.get().names == ("Zinc", "Soil", "ICP")

    again = upload(ODD.replace(b"/02/", b"/03/"))
    again.send("import")
    assert (counts(again.source), FieldOfTesting.objects.count()) == ((8, 0, 0, 0), 1)
    assert QCResult.objects.latest("analysed").analysed_at.isoformat() == "2025-03-08T00:00:00"


def test_merges_end_where_the_last_one_does_and_can_be_taken_back(upload):
    preview = upload(
        as_csv([each for n, m in enumerate("ABC") for each in spikes(first_day=10 * n, matrix=m)])
    )

    def matrices():
        return [names[1] for names in preview.page.context["account"].new_fields]

    preview.send(matrix__0="B")
    preview.send(matrix__1="C")
    assert matrices() == ["C"]
    preview.send(matrix__0="")
    assert matrices() == ["A", "C"]


def test_field_duplicates_count_once_they_are_confirmed(upload):
    rows = [row("N", 1, 9, sample_id="W1", matrix="Soil"), row("N", 1, 11, sample_id="W1-DUP", matrix="Soil")]
    preview = upload(as_csv(rows))
    assert counts(preview.source) == (0, 0, 0, 2)
    preview.send(pair__0="CLS")
    preview.send("import")
    assert QCResult.objects.values_list("kind", "result", "parent").get() == ("CLS", 11, 9)


def test_what_was_not_previewed_is_not_imported(upload, client):
    preview = upload(as_csv(spikes()))
    assert "nothing was imported" in preview.send("import", matrix__0="Soil")
    assert (
        "changed after you opened"
        in client.post(preview.url, {"version": 1, "action": "import"}, follow=True).text
    )
    assert "mapping.codes" in preview.send(code__0="nonsense")
    assert not QCResult.objects.exists()


def test_unreadable_rows_can_be_left_out(upload):
    preview = upload(as_csv([*spikes(), row("MS", 30, "1..2", 1, 0)]))
    assert "row 11" in preview.page.text
    preview.send(leave_out_unreadable="yes")
    preview.send("import")
    assert (preview.source.state, counts(preview.source)) == ("imported", (9, 0, 1, 0))


@pytest.mark.parametrize(
    "content", [b"", b"%PDF-1.7", b"PK\x03\x04junk", b"a\n", b"analyte,qc_type,result\n"]
)
def test_a_file_with_no_results_gives_a_page_and_no_fault(upload, content):
    preview = upload(content)
    preview.send("import")
    assert (preview.page.status_code, QCResult.objects.count()) == (200, 0)


def test_the_template_imports(upload, client):
    preview = upload(client.get("/log/template.csv").content)
    assert counts(preview.source) == (7, 0, 0, 0)


def wide(*analytes, day=1):
    rows = [["Loam-4", f"2025-02-{day + n:02} 09:10", *[str(60 + n)] * len(analytes)] for n in range(4)]
    return "\n".join(map(",".join, [["Sample", "Date", *analytes], *rows])).encode()


def test_answers_are_used_for_a_file_with_one_analyte_more_and_for_no_other_instrument(upload):
    preview = upload(wide("Cu", "Zn", "Pb"))
    assert "Is it a QC material?" in preview.page.text
    preview.send(answer__0="reference_material")
    preview.send(technology__0="XRF")
    assert "New QC material: Loam-4" in preview.page.text
    assert "All of it is in the log" in preview.send("import")

    upload(wide("Cu", "Zn", "Pb", "Ni", day=10)).send("import")
    assert QCResult.objects.filter(technology__name="XRF", material="Loam-4").count() == 4 * 3 + 4 * 4
    other = upload(wide("Nitrate", "Sulfate", "Chloride", "Fluoride"))
    assert "Is it a QC material?" in other.page.text and "XRF" not in str(other.source.mapping)


def test_a_layout_is_passed_on_as_a_file(upload, client):
    first = upload(wide("Cu", "Zn"))
    first.send(answer__0="LCS")
    layout = client.get(f"{first.url}layout.json").content
    first.send("discard")

    second = upload(wide("Cu", "Zn", day=10))
    for content, said in ((b"[]", "not a layout file"), (layout, "New QC material: Loam-4")):
        sent = {"version": second.source.version, "layout": SimpleUploadedFile("layout.json", content)}
        assert said in client.post(f"{second.url}layout.json", sent, follow=True).text


def test_a_code_for_a_matrix_prompts_for_its_name_and_the_types_add_up(upload):
    preview = upload(
        as_csv([*spikes(matrix="1"), row("MS", 30, 5, "", "", matrix="1"), row("XYZ", 31, 1, 1)])
    )
    assert "What is the matrix “1” called?" in preview.page.text and "XYZ" in preview.page.text
    assert sum(preview.page.context["account"].kinds.values()) == preview.source.used == 9


def test_the_guided_page_reads_a_table_with_no_known_heading(upload, client):
    preview = upload(b"a,b,c,d\nZink,LCS,9,10\nZink,LCS,11,10\n")
    url = f"/log/files/{preview.source.files.get().pk}/layout/"
    sent = {
        "version": 1,
        "layout": "{}",
        "heading": 1,
        "sheets": "sheet:",
        "column-C": "result",
        "column-D": "reference",
    }
    assert "Which analyte is it?" in client.post(url, sent).text
    assert "90.0 %" in client.post(url, sent | {"column-A": "analyte"}).text
    client.post(url, sent | {"column-A": "analyte", "action": "save"})
    assert counts(preview.source) == (2, 0, 0, 0)
    assert "could not be read" in client.post(url, {"layout": "{"}, follow=True).text
    assert client.get(url, {"sheet": "Other"}).status_code == 404


def test_a_mapping_that_the_first_release_saved_is_still_used(upload):
    headings = ["Analyte", "Kind of run", "Ist", "Soll"]
    keys = "\n".join(sorted(heading.lower().replace(" ", "") for heading in headings))
    signature = hashlib.sha256(keys.encode()).hexdigest()[:16]
    roles = {"qc_type": "Kind of run", "result": "Ist", "reference": "Soll"}
    SavedMapping.objects.create(
        signature=signature, mapping={"columns": {signature: roles}, "codes": {"KP": "LCS"}}
    )
    for result in (9, 11):
        upload(f"{','.join(headings)}\nZinc,KP,{result},10\n".encode()).send("import")
    assert sorted(QCResult.objects.values_list("recovery", flat=True)) == [90, 110]


def test_the_choice_of_a_worksheet_and_of_parents_is_asked_once(upload):
    def book(day):
        names = [("W1", 1), ("W2", 2), ("Duplicate", 2.1)] * 2
        rows = [[name, f"2025-02-{day} 09:1{n}", value] for n, (name, value) in enumerate(names)]
        sheets = {name: [["Sample", "Time", "Cu"], *rows] for name in ("One", "Two")}
        return xlsx([["Notes"]], **sheets)

    preview = upload(book(13))
    asked = {question.topic: n for n, question in enumerate(preview.page.context["account"].questions)}
    preview.send(**{f"answer__{asked['sheets']}": "Two", f"answer__{asked['parent_above']}": "true"})
    preview.send("import")
    upload(book(14)).send("import")
    assert list(QCResult.objects.values_list("sheet", "parent")) == [("Two", 2)] * 4
