"""The inputs of tests/faults/drafts, from the file to the figure: on the pages and by the command alike."""

import csv
import json
import math
import statistics

import pytest
from pytest import approx

from tests.reviewing import approve
from tests.support import ROOT, run_uncalc
from uncalc.models.fields import FieldOfTesting
from uncalc.services.drafts_from_log import drafting
from uncalc.services.estimates import drafts
from uncalc.services.estimates.detail import get_detail
from uncalc.services.imports import importing
from uncalc.services.review import workflow
from uncalc.services.standalone.estimate import EstimateOptions, read_fields
from uncalc.worksheets.entry import series_of

FAULTS = ROOT / "tests" / "faults"


def content(name):
    return (FAULTS / (name if "/" in name else f"drafts/{name}")).with_suffix(".csv").read_bytes()


def rows(name, code):
    return [row for row in csv.DictReader(content(name).decode().splitlines()) if row["qc_type"] == code]


def drafted(user, files, method, matrix="Water"):
    """Return a field's draft, having checked that the command gives the same figures."""
    named = [(f"{at}.csv", content(each) if isinstance(each, str) else each) for at, each in enumerate(files)]
    for file in named:
        importing.import_files(user, [file])
    outcome = drafting.draft_field(user, FieldOfTesting.objects.get(matrix__name=matrix), method=method)
    assert outcome.state == "created", outcome.remark
    opened = get_detail(user, outcome.estimate)
    estimates = read_fields(named, EstimateOptions(method=method or "nested")).estimates({})
    [same] = [each.evaluation.output for each in estimates if each.names[1] == matrix]
    assert same.expanded == approx(opened.evaluation.output.expanded)
    return opened


def said(opened, code):
    return " ".join(each.message for each in opened.evaluation.output.notices if each.code == code)


def test_another_matrixs_proficiency_results_leave_sludge_alone(analyst):
    opened = drafted(analyst, ["sludge-1", "sludge-2"], "nordtest", "Sludge")
    assert opened.evaluation.output.expanded == approx(58.2, abs=0.05)
    assert "Matrix spike: taken for the bias" in said(opened, "data_chosen")


@pytest.mark.parametrize("method", ["ccil", "nordtest"])
def test_a_sediments_own_material_comes_before_control_samples(analyst, method):
    output = drafted(analyst, ["sediment"], method, "Sediment").evaluation.output
    results = [float(row["result"]) for row in rows("sediment", "CRM")]
    scatter = output.standard if method == "ccil" else output.within_lab
    assert scatter == approx(100 * statistics.stdev(results) / statistics.mean(results))
    assert method != "ccil" or output.expanded == approx(25, abs=0.5)


def test_too_few_of_its_own_material_warn_if_they_are_worse(analyst):
    kept = [line for line in content("sediment").splitlines() if b",CRM," not in line]
    own = [line for line in content("sediment").splitlines() if b",CRM," in line][:6]
    opened = drafted(analyst, [b"\n".join(kept + own)], "ccil", "Sediment")
    assert "Reference material: 6 results that this draft does not use" in said(opened, "data_unused")


@pytest.mark.parametrize("code", [b"CRM", b"LCS"])
def test_one_materials_scatter_counts_once(analyst, code):
    opened = drafted(analyst, [content("one-material").replace(b"CRM", code)], "nordtest")
    assert opened.evaluation.output.expanded == approx(10.2, abs=0.05)


def test_pairs_under_the_reporting_limit_are_left_out(analyst):
    opened = drafted(analyst, ["low-duplicates"], "nordtest")
    pairs = [(float(row["result"]), float(row["parent"])) for row in rows("low-duplicates", "DUP")]
    rpds = [200 * (a - b) / (a + b) for a, b in pairs if min(a, b) >= 1]
    found = opened.evaluation.output.ranges[0].duplicates
    assert (found.n, found.standard) == (21, approx(math.sqrt(sum(d * d for d in rpds) / 42)))
    assert opened.evaluation.output.applies_to.low == 1
    assert (
        "8 results left out" in said(opened, "data_left_out") or len(opened.evaluation.input.exclusions) == 8
    )


def test_undetected_low_spikes_warn_and_are_listed(analyst):
    opened = drafted(analyst, ["undetected-low-spikes"], "ccil")
    assert "non_detects" in {each.code for each in opened.evaluation.output.warnings}
    assert [point.cells for point in opened.entry.series["low_spikes"].points].count(["ND"]) == 8


@pytest.mark.parametrize("method", ["nested", "ccil", "nordtest"])
@pytest.mark.parametrize("code", ["LCS", "MS"])
def test_an_undetected_spike_warns_whatever_the_method(analyst, method, code):
    failed = f"C5,Water,ICP-MS,{code},2026-02-02 10:00,<0.5,50,{'1' * (code == 'MS')},ug/L,Lost one\n"
    opened = drafted(analyst, [content("next-year-2") + failed.encode()], method)
    assert "non_detects" in {each.code for each in opened.evaluation.output.warnings}
    assert "Lost one" in json.dumps(opened.evaluation.input_document())


def test_both_lots_count(analyst):
    importing.import_files(analyst, [("log.csv", content("new-lot"))])
    outcome = drafting.draft_field(analyst, FieldOfTesting.objects.get(), method="nordtest", whole_log=True)
    opened = get_detail(analyst, outcome.estimate)
    recoveries = [float(row["result"]) / float(row["reference"]) for row in rows("new-lot", "LCS")]
    control = opened.evaluation.output.ranges[0].control
    assert (control.n, control.standard) == (
        55,
        approx(100 * statistics.stdev(recoveries) / statistics.mean(recoveries)),
    )
    assert "48.6 to 50 µg/L are pooled" in said(opened, "data_chosen")


@pytest.mark.parametrize("method", ["", "ccil"])
def test_ph_gets_one_absolute_figure(analyst, method):
    output = drafted(analyst, ["log/ph"], method).evaluation.output
    results = [float(row["result"]) for row in rows("log/ph", "LCS")]
    sd, bias = statistics.stdev(results), statistics.mean(results) - 7
    assert (output.method, output.basis) == ("nordtest", "absolute")
    assert output.expanded == approx(2 * math.sqrt(sd**2 + bias**2 + sd**2 / 8))
    assert output.applies_to is None


def test_temperatures_at_several_levels_pool_as_differences(analyst):
    errors = [0.1, -0.2, 0.3, 0, -0.1, 0.2, 0.1, -0.3, 0.2]
    lines = [
        f"Temperature,Water,Probe,LCS,2026-03-{day + 1:02},{true + error:g},{true},,°C,T{day}"
        for day, (true, error) in enumerate(zip([0, -20, 37] * 3, errors, strict=True))
    ]
    header = content("log/ph").decode().splitlines()[0]
    output = drafted(analyst, ["\n".join([header, *lines]).encode()], "").evaluation.output
    assert output.within_lab == approx(statistics.stdev(errors))


def test_a_spike_on_a_scale_with_no_true_zero_still_loses_its_parent(analyst):
    errors = [0.1, -0.2, 0.3, 0, -0.1, 0.2, 0.1, -0.3, 0.2]
    lines = [
        f"Eh,Water,Probe,{code},2026-03-{day + 1:02},{100 + (parent or 0) + error:g},100,{parent},mV,R{day}"
        for day, error in enumerate(errors)
        for code, parent in (("LCS", ""), ("MS", 50))
    ]
    header = content("log/ph").decode().splitlines()[0]
    output = drafted(analyst, ["\n".join([header, *lines]).encode()], "").evaluation.output
    assert 2 * statistics.stdev(errors) < output.expanded < 4 * statistics.stdev(errors)


@pytest.mark.parametrize("per_litre", [1, 1000])
def test_what_was_added_carries_into_the_next_year(analyst, qa_manager, per_litre):
    opened = drafted(analyst, ["next-year-1"], "ccil")
    entry = opened.entry.with_settings({"mdl": "0.4", "independent": "yes", "result": "3"})
    entry.series["other"] = series_of("other", [("Sub-sampling", 8)])
    entry.series["long_term"].figures["reference_standard"] = "1%"
    saved = drafts.save_draft(analyst, opened.estimate.pk, 1, opened.names, entry)
    approve(qa_manager, workflow.submit(analyst, saved.pk, saved.version))
    assert [each.state for each in drafting.draft_everything(analyst)] == ["unchanged"]

    later = list(csv.reader(content("next-year-2").decode().splitlines()))
    for row in later[1:] if per_litre > 1 else ():
        row[5:9] = [*(cell and f"{float(cell) / 1000:.10g}" for cell in row[5:8]), "mg/L"]
    importing.import_files(analyst, [("2.csv", "\n".join(map(",".join, later)).encode())])
    [outcome] = drafting.draft_everything(analyst)
    opened = get_detail(analyst, outcome.estimate)
    given, output = opened.evaluation.input, opened.evaluation.output
    assert (output.expanded, output.mdl) == (approx(17.6, abs=0.05), approx(0.4 / per_litre))
    assert (given.independent, given.result, given.reference_standard) == (
        True,
        None,
        approx(0.5 / per_litre),
    )
    assert "Sub-sampling" in said(opened, "carried_over")
    assert [each.state for each in drafting.draft_everything(analyst)] == ["unchanged"]


def test_the_command_takes_a_method_and_materials(tmp_path):
    materials = tmp_path / "materials.csv"
    materials.write_text("material,qc_type,value,units,standard\nCRM,CRM,0.05,mg/L,0.002\n")
    file = FAULTS / "drafts" / "one-material.csv"
    plain, known = (
        json.loads(
            run_uncalc("estimate", file, "--method", "nordtest", "--json", *more, data=tmp_path).stdout
        )[0]
        for more in ((), ("--materials", materials))
    )
    assert known["standard"] == approx(math.hypot(plain["standard"], 4))
    done = run_uncalc(
        "estimate", file, "--method", "nordtest", "--result", 1, "--units", "mg/L", data=tmp_path
    )
    assert "1.00 ± 0.10 mg/L" in done.stdout
