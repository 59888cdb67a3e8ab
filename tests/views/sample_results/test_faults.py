"""The tables of `tests/faults/apply/`, each of which once got a wrong figure or verdict, and their kin."""

import math

import pytest
import xlsxwriter

from tests.api.conftest import reader  # noqa: F401
from tests.applying import FAULTS, applied_rows, post_table
from tests.estimating import entry_of_document
from tests.reviewing import approve, approved
from tests.support import example
from uncalc.services.demo.clock import days_ago
from uncalc.services.estimates import drafts
from uncalc.services.review import workflow
from uncalc.services.scope import field_settings

FILES = FAULTS / "apply"
FIGURE = "Result with uncertainty"
COPPER = "Analyte,Matrix,Result,Units"


def column(rows, heading):
    return [row[heading] for row in rows]


@pytest.fixture
def in_force(client, analyst, qa_manager):
    """Approve an input document for an analyte in water."""
    client.force_login(analyst)

    def approve_document(analyte, document):
        draft = drafts.create_draft(
            analyst, (analyte, "Water", "Any"), document["method"], entry_of_document(document)
        )
        return approve(qa_manager, workflow.submit(analyst, draft.pk, draft.version))

    return approve_document


def test_a_limit_in_ppt_gets_no_verdict_and_the_reason(client, laboratory):
    [row] = applied_rows(client, FILES / "limit-in-ppt.csv")
    assert (row["Decision"], "parts per thousand" in row["Remarks"]) == ("", True)


def test_a_limits_own_units_are_used_wherever_they_are_stated(client, laboratory):
    [row] = applied_rows(client, FILES / "limit-units-column.csv")
    assert (row["Decision"], "limit of 1.3 mg/L" in row["Statement of conformity"]) == ("Fail", True)
    for headings, cells in [
        ("Upper limit", "1300 ug/L"),
        ("Upper limit", "<1300 µg/l"),
        ("Upper limit (ppb)", "1300"),
        ("MCL ug/L", "1300"),
        ("Action level in µg/L", "1300"),
        ("upper_limit_ug_l", "1300"),
        ("UpperLimit,UpperLimitUnits", "1300,ug/L"),
        ("Upper limit,Units", "1300,ug/L"),
        ("Upper limit,Einheit", "1300,ug/L"),
        ("Limit UOM,Note,Upper limit", "ug/L,x,1300"),
        ("MCL units,Note,MCL", "g/m3,x,1.3"),
    ]:
        [row] = applied_rows(client, f"{COPPER},{headings}\nCopper,Water,2.5,mg/L,{cells}\n")
        assert (row["Decision"], "limit of 1.3 mg/L" in row["Statement of conformity"]) == ("Fail", True), (
            headings
        )
    [row] = applied_rows(
        client, "Analyte,Matrix,Upper limit,Units,Result,Units\nCopper,Water,1300,ug/L,2.5,mg/L\n"
    )
    assert row["Decision"] == "Fail"
    assert (
        applied_rows(client, f"{COPPER}\nCopper,Water,2.5,mg/L\n", upper="1300 µg/L")[0]["Decision"] == "Fail"
    )


def test_half_a_specification_never_passes_a_result(client, laboratory):
    for headings, cells in [
        ("Lower limit,Max", "0.1,1.3"),
        ("Lower limit,High limit (ug/L)", "0.1,1300"),
        ("LSL,Spec Max", "0.1,1.3"),
        ("Min,Upper limit", "3,5"),
    ]:
        [row] = applied_rows(client, f"{COPPER},{headings}\nCopper,Water,2.5,mg/L,{cells}\n")
        assert row["Decision"] == "Fail", headings


def test_the_final_result_is_judged_and_not_the_reading_before_it(client, laboratory):
    for headings, cells in [
        ("Result,Final Result,Units", "0.25,2.5,mg/L"),
        ("Conc (ug/L),Corrected Conc (mg/L)", "250,2.5"),
    ]:
        [row] = applied_rows(client, f"Analyte,Matrix,{headings},Upper limit\nCopper,Water,{cells},1.3\n")
        assert (row[FIGURE][:6], row["Decision"]) == ("2.50 ±", "Fail")


def test_a_limit_that_is_not_understood_gives_no_verdict_on_the_other_limit_either(client, laboratory):
    for heading, cell in [
        ("Upper limit (mg/kg)", "1300"),
        ("Upper limit (??/L)", "1300"),
        ("Upper limit grains", "1300"),
        ("Upper limit", "see permit"),
        ("Upper limit", ">5"),
    ]:
        [row] = applied_rows(client, f"{COPPER},Lower limit,{heading}\nCopper,Water,2.5,mg/L,0.1,{cell}\n")
        assert (row["Decision"], "There is no decision" in row["Remarks"]) == ("", True), heading
    stray = post_table(client, f"{COPPER},Upper limit,Note,Other\nCopper,Water,2.5,mg/L,1300,x,ug/L\n")
    assert "holds units" in stray.text


def test_a_dilution_widens_the_constant_term(client, laboratory):
    neat, diluted, _ = applied_rows(client, FILES / "dilution.csv", rule="guard_band")
    assert (neat[FIGURE], neat["Decision"]) == ("12.00 ± 0.90 µg/L", "Pass")
    assert float(diluted["Expanded uncertainty"]) == round(2 * math.hypot(50 * 0.10, 0.0364 * 12))
    assert diluted["Decision"] == "Fail"
    cells = ["50x", "1:50", "0.02", "fifty"]
    table = f"{COPPER},DF\n" + "".join(f"Lead,Water,12,ug/L,{cell}\n" for cell in cells)
    assert column(applied_rows(client, table), FIGURE) == [diluted[FIGURE]] * 2 + [""] * 2


def test_qualifiers(client, laboratory):
    for row in applied_rows(client, FILES / "qualifiers.csv"):
        flag = row["Qualifier"]
        if flag[0] in "UR":
            assert (row[FIGURE], row["Decision"]) == ("", "")
            assert row["Status"] == ("Not applied" if flag == "R" else "Not detected")
        else:
            assert f"It is qualified {flag}: it is an estimate" in row["Remarks"]


def test_a_qualifier_counts_in_whichever_column_it_stands(client, laboratory):
    for table in [
        "Analyte,Matrix,Prefix,Result,Units\nCopper,Water,<,2,mg/L\n",
        "Analyte,Matrix,,Result,Units\nCopper,Water,<,2,mg/L\n",
        "Analyte,Matrix,Result,Code,Units\nCopper,Water,2,U,mg/L\n",
        f"{COPPER},Lab qualifiers,Validator qualifiers,Interpreted qualifiers\nCopper,Water,2,mg/L,B,R,B\n",
        f"{COPPER},Qualifier\nCopper,Water,2,mg/L,XYZZY\n",
        f"{COPPER},Detected\nCopper,Water,2,mg/L,perhaps\n",
        f"{COPPER},Reportable\nCopper,Water,2,mg/L,No\n",
    ]:
        assert column(applied_rows(client, table), FIGURE) == [""], table


def test_a_less_than_sign_in_a_cells_format(client, laboratory):
    statuses = column(applied_rows(client, FILES / "less-than-in-the-format.xlsx"), "Status")
    assert sorted(statuses) == ["Applied", "Not detected", "Not detected"]


def test_results_far_from_the_qc_data(client, laboratory):
    under_mdl, negative_lead, tiny, negative, solid, converted = applied_rows(
        client, FILES / "far-below-qc.csv"
    )
    assert all("under the MDL" in row["Remarks"] for row in (under_mdl, negative_lead))
    assert all("under a tenth of the lowest level" in row["Remarks"] for row in (tiny, negative))
    assert (solid["Status"], solid[FIGURE]) == ("Units do not fit", "")
    assert converted[FIGURE] == "0.01200 ± 0.00090 mg/L"


def test_a_statement_shows_the_digit_that_decides(client, laboratory):
    first, second, _ = column(applied_rows(client, FILES / "rounding.csv"), "Statement of conformity")
    assert first.startswith("Fail. The result, 1.304 ± ")
    assert second.startswith("Fail. The result, 100.4 ± ")


def test_a_row_with_one_limit_takes_the_other_from_the_form(client, laboratory):
    assert (
        column(applied_rows(client, FILES / "row-and-form-limits.csv", upper="1.3"), "Decision")
        == ["Fail"] * 2
    )


def test_exclusive_limits_and_a_stated_risk(client, laboratory):
    table = f"{COPPER},Upper limit\n" + "".join(
        f"Copper,Water,1.3,mg/L,{cell}\n" for cell in ("1.3", "≤1.3", "<1.3")
    )
    assert column(applied_rows(client, table), "Decision") == ["Pass", "Pass", "Fail"]
    assert column(applied_rows(client, table, exclusive="on"), "Decision") == ["Fail"] * 3
    # 12 ± 0.90 at k = 2 is 1.78 standard uncertainties under 12.8, which leaves 3.7 %.
    lead = f"{COPPER}\nLead,Water,12,ug/L\n"
    decided = [applied_rows(client, lead, upper="12.8", rule="guard_band", risk=r)[0] for r in ("", "5", "1")]
    assert column(decided, "Decision") == ["Fail", "Pass", "Fail"]


ABSOLUTE = {"method": "nordtest", "basis": "absolute", "control": [0.5, 0.9, 0.7, 0.6, 1.0, 0.55, 0.8, 0.79]}


def test_no_figure_outside_the_range_but_a_result_beyond_its_limit_still_fails(client, reader, in_force):  # noqa: F811
    in_force("Mercury", {**ABSOLUTE, "units": "mg/kg"})
    cells = ("100,mg/kg,20", "100,mg/kg,200", ">30,mg/kg,20")
    table = f"{COPPER},Upper limit\n" + "".join(f"Mercury,Water,{each}\n" for each in cells)
    rows = applied_rows(client, table)
    assert (column(rows, FIGURE), column(rows, "Decision")) == ([""] * 3, ["Fail", "", "Fail"])
    assert rows[0]["Status"] == "Outside the estimate's range"
    sample = {
        "analyte": "Mercury",
        "matrix": "Water",
        "result": 100,
        "units": "mg/kg",
        "limit": {"upper": 20},
    }
    outside, diluted = reader.send("apply", {"results": [sample, {**sample, "dilution": 100}]}).json()[
        "results"
    ]
    assert (outside["status"], outside["outside_range"], outside["result"]) == ("not_applied", True, None)
    assert outside["decision"]["outcome"] == "fail"
    assert (diluted["figure"], diluted["result"]["text"]) == ("nordtest", "100 ± 35 mg/kg")


def test_millibecquerels_are_not_megabecquerels(client, in_force):
    in_force("Radium", {**ABSOLUTE, "units": "mBq/L"})
    rows = applied_rows(client, f"{COPPER}\nRadium,Water,0.7,mBq/L\nRadium,Water,0.7,MBq/L\n")
    assert column(rows, FIGURE) == ["0.70 ± 0.35 mBq/L", ""]


def test_a_budget_with_counts_holds_only_near_its_own_result(client, in_force):
    sources = [{"name": "gross", "counts": 10_000}, {"name": "efficiency", "value": 0.3, "standard": 0.003}]
    in_force("Tritium", {"method": "budget", "sources": sources, "result": 100, "units": "Bq/L"})
    rows = applied_rows(client, f"{COPPER}\nTritium,Water,200,Bq/L\nTritium,Water,1,Bq/L\n")
    assert column(rows, FIGURE) == ["200.0 ± 5.7 Bq/L", ""]


def test_a_counts_limit_is_converted_and_a_dilution_under_one_is_not_guessed(client, in_force):
    in_force("E. coli", {**example("microbiology-duplicates")["input"], "units": "CFU/mL"})
    head = f"{COPPER},Dilution,Upper limit (CFU/100 mL)"
    per_ml, fraction = applied_rows(
        client, f"{head}\nE. coli,Water,45,CFU/mL,1,200\nE. coli,Water,4500,CFU/mL,0.01,\n"
    )
    assert (per_ml["Decision"], "limit of 2 CFU/mL" in per_ml["Statement of conformity"]) == ("Fail", True)
    assert (fraction[FIGURE], "write 100 or 1:100" in fraction["Remarks"]) == ("", True)


@pytest.mark.parametrize(("analyte", "units"), [("pH", ""), ("pH", "s.u."), ("Oven", "°C")])
def test_a_scale_with_no_true_zero_never_gets_a_percentage(client, in_force, analyte, units):
    in_force(analyte, {"method": "nested", "series": {"MIS": {"sd": 1, "bias": 0, "n": 20}}})
    [row] = applied_rows(client, f"{COPPER}\n{analyte},Water,7,{units}\n")
    assert (row[FIGURE], "no true zero" in row["Remarks"]) == ("", True)


def test_every_row_carries_its_estimates_warnings_and_failed_back_test(client, in_force):
    in_force(
        "Zinc", {"method": "nested", "series": {"MIS": {"recoveries": [78, 80, 82, 79, 81, 77, 83, 80, 80]}}}
    )
    table = f"{COPPER}\nZinc,Water,1,mg/L\nZinc,Water,2,mg/L\n"
    for remarks in column(applied_rows(client, table), "Remarks"):
        assert "held for only 0 of the 9" in remarks
        assert "only 9 results, where the SOP asks for 20" in remarks
    assert (
        "2 of the figures come from estimates with warnings, which are serious for 2"
        in post_table(client, table, "").text
    )


def test_a_retired_field_keeps_its_overdue_remark(client, analyst, qa_manager):
    with days_ago(500):
        estimate = approved(analyst, qa_manager)
    field_settings.set_retired(qa_manager, estimate.field_id, True, "No longer offered")
    client.force_login(analyst)
    [row] = applied_rows(client, f"{COPPER}\nCopper,Wastewater,10,mg/L\n")
    assert "review was due on" in row["Remarks"]


def test_a_symbol_names_its_element_in_pasted_cells_and_across_columns(client, laboratory):
    [expected] = column(applied_rows(client, f"{COPPER}\nCopper,Water,2.5,mg/L\n"), FIGURE)
    pasted = client.post("/apply/", {"pasted": "Analyte\tResult\tUnits\nCu\t2,5\tmg/L\n", "matrix": "Water"})
    assert expected in pasted.text
    wide = applied_rows(client, "Sample,Cu (mg/L),Pb (ug/L)\nS1,2.5,12\nS2,<0.1,0.24\n", matrix="Water")
    assert sorted(column(wide, FIGURE)) == sorted([expected, "12.00 ± 0.90 µg/L", "", "0.24 ± 0.20 µg/L"])


def test_the_sampling_interval_is_added_when_asked_and_decides_nothing(client, reader, analyst, qa_manager):  # noqa: F811
    approved(analyst, qa_manager)
    sampling = approved(analyst, qa_manager, name="sampling-lettuce-classical", units="mg/L")
    arm = example("sampling-lettuce-classical")["expected"]["expanded"] * 40
    client.force_login(analyst)
    table = f"{COPPER}\nCopper,Wastewater,4000,mg/L\n"
    assert "Sampling report number" not in applied_rows(client, table)[0]
    [row] = applied_rows(client, table, with_sampling="on")
    assert (row[FIGURE], row["Sampling report number"]) == ("4000 ± 930 mg/L", sampling.number)
    assert row["Result with sampling uncertainty"] == f"4000 ± {round(arm, -1):.0f} mg/L"
    sample = {"analyte": "Copper", "matrix": "Wastewater", "result": 4000, "units": "mg/L"}
    [found] = reader.send("apply", {"results": [sample], "with_sampling": True}).json()["results"]
    assert found["sampling"]["result"]["expanded"] == pytest.approx(arm)


@pytest.mark.parametrize(
    "table",
    [
        "Sample,Cu (mg/L),Pb (ug/L)\nMCL,1.3,15\nLOQ,0.1,0.5\nS1,2.5,12\nS2,1,0.3\n",
        "Analyte,Units,RL,Upper limit,S1,S2\nCopper,mg/L,0.1,1.3,2.5,1\nLead,ug/L,0.5,15,12,0.3\n",
    ],
)
def test_a_wide_tables_limits_are_not_samples(client, laboratory, table):
    rows = applied_rows(client, table, matrix="Water")
    decided = {row["Result"]: row["Decision"] or row["Status"] for row in rows}
    assert [decided[result] for result in ("2.5", "12", "1", "0.3", "1.3")] == [
        "Fail", "Pass", "Pass", "Below the quantitation limit", "Not applied",
    ]  # fmt: skip


def test_results_in_units_that_are_not_known_get_no_figure(client, laboratory):
    [row] = applied_rows(client, "Analyte,Matrix,Result (gr/gal),Upper limit\nCopper,Water,0.2,1.3\n")
    assert (row["Status"], row["Decision"]) == ("Units do not fit", "")


def test_a_symbol_never_stands_for_another_nuclide_or_species(client, in_force):
    for analyte in ("Ra-226", "Strontium", "Chromium", "Cu, dissolved"):
        in_force(analyte, {"method": "nordtest", "control_sd": 5})
    asked = [
        "88Sr",
        "Cr",
        "Copper, dissolved",
        "Ra-228",
        "228Ra",
        "Radium",
        "Sr-90",
        "Cr (VI)",
        "Copper",
        "CR",
    ]
    table = "Analyte,Matrix,Result\n" + "".join(f'"{analyte}",Water,10\n' for analyte in asked)
    assert column(applied_rows(client, table), "Status") == ["Applied"] * 3 + ["No estimate in force"] * 7


def test_every_worksheet_with_results_is_applied_and_the_others_are_named(client, laboratory, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "results.xlsx") as book:
        for name, rows in {
            "Notes": [["Sampled in the rain"]],
            "Metals": [COPPER.split(","), ["Lead", "Water", 12, "ug/L"]],
            "More": [["Matrix", "Analyte", "Result (mg/L)"], ["Water", "Lead", 0.012]],
        }.items():
            sheet = book.add_worksheet(name)
            for number, cells in enumerate(rows):
                sheet.write_row(number, 0, cells)
    assert column(applied_rows(client, path), FIGURE) == ["12.00 ± 0.90 µg/L", "0.01200 ± 0.00090 mg/L"]
    assert "on these worksheets: Notes." in post_table(client, path, "").text


def test_units_in_a_title_a_footnote_or_a_row_of_their_own_are_used_or_refused(client, laboratory):
    body = "Copper,Water,2.5,mg/L,1300\nCopper,Water,1.5,mg/L,1300\n"
    head = f"{COPPER},Upper limit\n"
    for table in [
        f"Limits in ug/L\n\n{head}{body}",
        f"{head}{body}\nAll limits are in ppb.\n",
        f"{head},,,,(ug/L)\n{body}",
        "Results in mg/L; limits in ug/L\n\nAnalyte,Matrix,Result,MCL\n" + body.replace(",mg/L", ""),
    ]:
        assert column(applied_rows(client, table), "Decision")[:2] == ["Fail", "Fail"], table
    assert "is not a known unit" in post_table(client, f"{head},,,,(xx)\n{body}").text
