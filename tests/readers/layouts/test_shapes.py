"""Small made-up exports in the shapes of real ones. Each must be read rightly, or not at all."""

import pytest

from tests.readers.files import log_of, records, xlsx
from uncalc.readers.files import read_tables
from uncalc.readers.layouts.analytes import element_name
from uncalc.readers.layouts.sample_names import read_name
from uncalc.readers.log.mapping import Mapping
from uncalc.readers.log.pipeline import read_log


def lines_of(text):
    return [line.strip() for line in text.strip().splitlines()]


def told(record):
    """A result as one line: analyte, kind, figure, units, then any true value, parent and recovery."""
    figure = "ND" if record.non_detect else f"{record.result:g}" if record.result is not None else ""
    more = {"of": record.reference, "on": record.parent, "=": record.recovery}
    parts = [record.analyte, record.kind, figure, record.units]
    return " ".join(
        filter(None, parts + [f"{word} {value:g}" for word, value in more.items() if value is not None])
    )


SHAPES = {
    "units in the headings, and flags beside": (
        """Sample ID,Cu (mg/L),Qual,Zn_ppb,Qual
        LCS (2.0),1.9,,2.1,
        Method Blank,0.01,U,0.2,""",
        ["Cu LCS 1.9 mg/L of 2 = 95", "Zn LCS 2.1 ppb of 2 = 105", "Cu blank ND mg/L", "Zn blank 0.2 ppb"],
    ),
    "flags in columns with no heading": (
        """Sample,Lead,,Zinc,
        Blank,0.5,U,0.7,
        W1,3,,4,J""",
        ["Lead blank ND", "Zinc blank 0.7"],
    ),
    "signs before their figures": (
        """Sample,,Lead,,Zinc
        Blank,<,0.5,,0.7
        Blank 2,,0.6,<,0.1""",
        ["Lead blank ND", "Zinc blank 0.7", "Lead blank 0.6", "Zinc blank ND"],
    ),
    "a row of units": (
        """Sample,Dilution,Weight,Nitrate,Sulfate
        ,,g,mg/L,ug/L
        CCV 10 mg/L,1,0.5,9.5,10400""",
        ["Nitrate ICS 9.5 mg/L of 10 = 95", "Sulfate ICS 10400 µg/L of 10000 = 104"],
    ),
    "isotopes that look like flagged figures": (
        """Sample ID,11B,63 Cu,238U
        LCS (10),9.5,10.5,9.8""",
        ["B LCS 9.5 of 10 = 95", "Cu LCS 10.5 of 10 = 105", "U LCS 9.8 of 10 = 98"],
    ),
    "flagged figures that look like isotopes": (
        """Sample ID,Acetone,Benzene,Toluene
        Method Blank,200 U,238U,0.5
        Method Blank 2,200 U,0.7,0.6""",
        [
            *("Acetone blank ND", "Benzene blank ND", "Toluene blank 0.5"),
            *("Acetone blank ND", "Benzene blank 0.7", "Toluene blank 0.6"),
        ],
    ),
    "measures over analytes": (
        """,,Concentration average,Concentration average,Concentration RSD,Concentration RSD
        ,,63Cu (KED),66Zn (KED),63Cu (KED),66Zn (KED)
        Index,Label,ppb,ppb,%,%
        1,ICV 50 ppb,49,51,1.1,1.2""",
        ["Cu ICV 49 ppb of 50 = 98", "Zn ICV 51 ppb of 50 = 102"],
    ),
    "a measure merged over its analytes": (
        """,Conc.,,RSD,
        Sample Name,Cu,Zn,Cu,Zn
        LFB (50),49,51,1.1,1.2""",
        ["Cu LCS 49 of 50 = 98", "Zn LCS 51 of 50 = 102"],
    ),
    "internal standards beside the analytes": (
        """Sample,,63 Cu [He],,115 In ( ISTD ) [He],
        Type,Sample Name,Conc. [ug/l],CPS,CPS,ISTD Recovery %
        CCV,CCV 20 ppb,19,1000,5000,88""",
        ["Cu ICS 19 µg/L of 20 = 95"],
    ),
    "two masses of one element": (
        """Sample Id,Fe 56 (mg/L),Fe 57 (mg/L),U 238 (mg/L),Nd 146 (mg/L),Na 23 (mg/L)
        Blank,1,2,3,4,5""",
        ["Fe 56 blank 1 mg/L", "Fe 57 blank 2 mg/L", "U blank 3 mg/L", "Nd blank 4 mg/L", "Na blank 5 mg/L"],
    ),
    "a chromatograph's summary of several peaks": (
        """No.,Name,Amount,Amount,Area,Area
        ,,mg/L,mg/L,µS*min,µS*min
        ,,Chloride,Nitrate,Chloride,Nitrate
        ,,CD_1,CD_1,CD_1,CD_1
        1,QCS 5.0,5.1,4.9,0.7,0.4
        Average:,,5.1,4.9,0.7,0.4""",
        ["Chloride ICV 5.1 mg/L of 5 = 102", "Nitrate ICV 4.9 mg/L of 5 = 98"],
    ),
    "channels side by side": (
        """Sample ID,Cup,Analyte Name,Peak Concentration,Units,Analyte Name,Peak Concentration,Units
        CCV (1.0),3,Ammonia,1.02,mg/L,Nitrate,0.97,mg/L""",
        ["Ammonia ICS 1.02 mg/L of 1 = 102", "Nitrate ICS 0.97 mg/L of 1 = 97"],
    ),
    "a report with the same columns for each analyte": (
        """,Analytes,,Nitrate,,,Nitrite,
        ,Unit,,mg/L,,,ug/L,
        QC Sample ID,Additional ID,Date Analyzed,Data,True Value,Date Analyzed,Data,True Value
        CCC,Mid,2025-01-14,0.9,1,2025-01-15,22,20""",
        ["Nitrate ICS 0.9 mg/L of 1 = 90", "Nitrite ICS 22 µg/L of 20 = 110"],
    ),
    "sections of a QC report": (
        """Quality control report
        Method:,EPA 300.0
        Method Blank
        Analyte,Result,RL,Units
        Chloride,ND,0.5,mg/L
        Laboratory Control Sample
        Analyte,Spike Added,LCS Result,Units,%Rec
        Chloride,10,9.8,mg/L,98
        Matrix Spike
        Analyte,Sample Result,Spike Added,MS Result,MSD Result,Units
        Chloride,4,10,13,15,mg/L
        Duplicate
        Analyte,Sample Result,Duplicate Result,Units,RPD
        Chloride,4,4.2,mg/L,4.9""",
        [
            "Chloride blank ND mg/L",
            "Chloride LCS 9.8 mg/L of 10 = 98",
            "Chloride MIS 13 mg/L of 10 on 4 = 90",
            "Chloride MIS 15 mg/L of 10 on 4 = 110",
            "Chloride lab_duplicate 4.2 mg/L on 4",
        ],
    ),
    "blocks under bare titles": (
        """Imidacloprid
        Name,Type,Exp. Conc.,Calc. Conc.
        a,LCS,10,9
        Spinosad
        Name,Type,Exp. Conc.,Calc. Conc.
        a,LCS,10,11""",
        ["Imidacloprid LCS 9 of 10 = 90", "Spinosad LCS 11 of 10 = 110"],
    ),
    "a control chart's sheet": (
        """Analyte: Total phosphorus (mg/L)
        QC type: LCS
        True value:,0.5
        Date,Analyst,Result
        2025-01-14,AB,0.49
        2025-01-15,AB,0.52
        Mean,,0.505
        SD,,0.02""",
        ["Total phosphorus LCS 0.49 mg/L of 0.5 = 98", "Total phosphorus LCS 0.52 mg/L of 0.5 = 104"],
    ),
    "a title with the analyte and the type": (
        """Nitrate LCS control chart
        True value:,0.5
        Date,Analyst,Result
        2025-01-14,AB,0.49""",
        ["Nitrate LCS 0.49 of 0.5 = 98"],
    ),
    "a bench sheet with a row for each batch": (
        """Total phosphorus in wastewater by FIA
        Date,MB,CCV True,CCV Result,LCS True,LCS Found,Sample,Duplicate,Sample Result,MS Added,MS Result
        2025-01-14,0.01,5,5.1,10,9.5,3.0,3.1,2,10,11""",
        [
            "Total phosphorus blank 0.01",
            "Total phosphorus ICS 5.1 of 5 = 102",
            "Total phosphorus LCS 9.5 of 10 = 95",
            "Total phosphorus MIS 11 of 10 on 2 = 90",
        ],
    ),
    "a bench sheet under its samples' names": (
        """Analyte: Nitrate
        ,LCS,,,Matrix spike,,,
        Date,True,Found,% Rec,Sample result,Spike added,Result,% Rec
        2025-01-14,10,9.5,95,2,10,11,90""",
        ["Nitrate LCS 9.5 of 10 = 95", "Nitrate MIS 11 of 10 on 2 = 90"],
    ),
    "a bench sheet with true values in its headings": (
        """Parameter: Ammonia
        Date,Blank,CCV (1.0 mg/L),LCS (0.5 mg/L)
        2025-01-14,0.01,1.02,0.48""",
        ["Ammonia blank 0.01", "Ammonia ICS 1.02 of 1 = 102", "Ammonia LCS 0.48 of 0.5 = 96"],
    ),
    "analytes under the heading Test": (
        """QC type,Test,Result,True value
        LCS,Lead,9,10""",
        ["Lead LCS 9 of 10 = 90"],
    ),
    "one amount spiked, which is not the calibration check's": (
        """Analyte,Blank,CCV Result,Sample Result,Spike Added,MS Result
        Lead,0.01,5.1,2,10,11""",
        ["Lead blank 0.01", "Lead ICS 5.1", "Lead MIS 11 of 10 on 2 = 90"],
    ),
    "a control sample's days across the columns": (
        """Control sample: QC-A
        Analyte,Units,True value,2025-01-14,2025-01-21
        Lead,UG_L,10,9.5,9.7""",
        ["Lead LCS 9.5 µg/L of 10 = 95", "Lead LCS 9.7 µg/L of 10 = 97"],
    ),
    "a duplicate of a content in percent": (
        """Analyte,Type,Result,Units
        Protein,N,12.1,%
        Protein,DUP,12.3,%
        Protein,N,9.1,%
        Protein,DUP,9.0,%""",
        ["Protein lab_duplicate 12.3 % on 12.1", "Protein lab_duplicate 9 % on 9.1"],
    ),
    "samples named in the headings": (
        """Parameter,Units,Blank,W1,LCS 10 mg/L
        Lead,mg/L,<0.1,3,9.5
        Zinc,mg/L,0.2,4,10.5""",
        [
            "Lead blank ND mg/L",
            "Lead LCS 9.5 mg/L of 10 = 95",
            "Zinc blank 0.2 mg/L",
            "Zinc LCS 10.5 mg/L of 10 = 105",
        ],
    ),
    "samples over results and qualifiers": (
        """,,Method Blank,,W1,
        Analyte,Units,Result,Qual,Result,Qual
        Lead,mg/L,0.1,U,3,
        Zinc,mg/L,0.2,,4,""",
        ["Lead blank ND mg/L", "Zinc blank 0.2 mg/L"],
    ),
    "a certified value under its standard": (
        """Sample,Au ppm,Cu %
        STD-7,1.9,0.51
        Expected value,2.0,0.5
        1001,0.1,0.02
        1001 Dup,0.1,0.02""",
        ["Au reference_material 1.9 ppm of 2 = 95", "Cu reference_material 0.51 % of 0.5 = 102"],
    ),
    "an assayer's duplicates": (
        """Analyte Symbol,Au
        Unit Symbol,ppb
        77 Orig,12
        77 Dup,14""",
        ["Au lab_duplicate 14 ppb on 12"],
    ),
    "duplicates in the next column": (
        """Site,Nitrate,Nitrate Dup,Sulfate,Sulfate Dup
        A,1.0,1.1,20,
        B,2.0,,30,31""",
        ["Nitrate lab_duplicate 1.1 on 1", "Sulfate lab_duplicate 31 on 30"],
    ),
    "a spike named after its sample": (
        """Sample Name,Analyte,Result,Spike added
        W1,Lead,2,
        W2,Lead,5,
        W1 MS,Lead,11,10""",
        ["Lead MIS 11 of 10 on 2 = 90"],
    ),
    "running numbers are no true values": (
        """Sample,Cu,Zn
        CCV 1,1.1,1.1
        CCV 2,1.1,1.1
        LCS 250114,5,5""",
        ["Cu ICS 1.1", "Zn ICS 1.1", "Cu ICS 1.1", "Zn ICS 1.1", "Cu LCS 5", "Zn LCS 5"],
    ),
    "one level for analytes at different levels": (
        """Sample,Cu (ppb),Fe (ppb)
        CCV 50 ppb,49,5020""",
        ["Cu ICS 49 ppb of 50 = 98", "Fe ICS 5020 ppb"],
    ),
    "sites that look like codes": (
        """Sample,Cu,Zn
        SD-1,1,2
        RM 12,1,2
        LB1,1,2
        PT-4,1,2
        Blank,0,0""",
        ["Cu blank 0", "Zn blank 0"],
    ),
    "units under a LIMS's headings": (
        """Analyte,Type,Result,True value
        ,,mg/L,ug/L
        Lead,LCS,0.019,20""",
        ["Lead LCS 0.019 mg/L of 0.02 = 95"],
    ),
    "a type that says only QC": (
        """Sample ID,Sample Type,Analyte,Result,True value
        LCS-0305,QC,Lead,9,10
        MB-0305,QC,Lead,0.1,
        W1,Sample,Lead,4,""",
        ["Lead LCS 9 of 10 = 90", "Lead blank 0.1"],
    ),
    "a field blank among a LIMS's samples": (
        """Sample ID,Sample Type,Analyte,Result,True value
        B1,LCS,Lead,9,10
        Blank,Sample,Lead,4,""",
        ["Lead LCS 9 of 10 = 90"],
    ),
    "names that say more than the title": (
        """Continuing calibration verification
        Sample,Lead (mg/L),In 115 (IS) (%)
        A,9,88
        CCB,0.1,91""",
        ["Lead ICS 9 mg/L"],
    ),
    "a blank with no results is no title": (
        """Sample,Cu,Zn
        Method Blank,,
        W1,5,6
        Blank,,
        Sample,Cu,Zn
        W2,7,8
        CCV,1,1""",
        ["Cu ICS 1", "Zn ICS 1"],
    ),
    "an unknown test beside its units": (
        """RESULT,C1,CCV,0.81,mg/L,oP low 2
        RESULT,U1,W1,0.11,mg/L,oP low 2
        RESULT,U2,W2,0.12,mg/L,oP low 2
        RESULT,U3,W3,0.13,mg/L,oP low 2""",
        ["oP low 2 ICS 0.81 mg/L"],
    ),
    "numbered QC types and units inside a heading": (
        """Type,Sample Name,Vial,Au_ppb_FA,Cu_ppm
        QC1,ICV,1,9,10
        QC2,CCB,2,0,0
        QC3,Mid,3,5,6""",
        ["Au_FA ICV 9 ppb", "Cu ICV 10 ppm", "Au_FA ICS 5 ppb", "Cu ICS 6 ppm"],
    ),
    "suspended solids are no surrogate": (
        """Analyte,Type,Result
        Suspended Solids (SS),MB,<5
        Toluene-d8 (SS),MB,98""",
        ["Suspended Solids (SS) blank ND"],
    ),
    "symbols in capitals": (
        """SAMPLE,AS,CO,PB,ZN
        BLANK,1,2,3,4""",
        ["AS blank 1", "CO blank 2", "PB blank 3", "ZN blank 4"],
    ),
    "pairs in any order, with units in the cells": (
        """Site,B_V,B_Mn,A_V,A_Mn
        1,2 mg/L,4 mg/L,1 mg/L,3 mg/L""",
        ["V lab_duplicate 2 mg/L on 1", "Mn lab_duplicate 4 mg/L on 3"],
    ),
    "a spike and its duplicate, each with its recovery": (
        """Analyte,Spike Added,LCS Result,LCS %Rec,LCSD Result,LCSD % Rec,RPD
        Lead,10,9,90,11,110,20""",
        ["Lead LCS 9 of 10 = 90", "Lead LCS 11 of 10 = 110"],
    ),
    "the same under stacked headings": (
        """,Spike,LCS,LCS,LCSD,LCSD
        Analyte,Added,Result,%Rec,Result,%Rec
        Lead,10,9,90,11,110""",
        ["Lead LCS 9 of 10 = 90", "Lead LCS 11 of 10 = 110"],
    ),
    "one recovery for two results": (
        """Analyte,Spike Added,LCS Result,LCSD Result,%Rec
        Lead,10,9,11,90""",
        ["Lead LCS 9 of 10 = 90", "Lead LCS 11 of 10 = 110"],
    ),
    "a flag for one analyte, and a row of recoveries": (
        """Sample,Cu,Qual,Zn
        Blank,1,U,2
        CCV 5.0,4.9,,5.1
        CCV % Rec,98,,102""",
        ["Cu blank ND", "Zn blank 2", "Cu ICS 4.9 of 5 = 98", "Zn ICS 5.1 of 5 = 102"],
    ),
    "a column of reference materials": (
        """Date,CRM,Cu,Zn
        2025-01-14,Till-1,46,91""",
        ["Cu reference_material 46", "Zn reference_material 91"],
    ),
    "actual and calculated concentrations": (
        """Sample Name,Sample Type,Component Name,Actual Concentration,Calculated Concentration,Area
        Low,Quality Control,PFOA,5,5.2,1000
        Std 1,Standard,PFOA,1,1.1,200""",
        ["PFOA ICS 5.2 of 5 = 104"],
    ),
    "labels over a column of job numbers": (
        """Job No,Sample,Au,Cu
        UNITS,,ppb,ppm
        DETECTION,,1,1
        1,BLANK,2,3""",
        ["Au blank 2 ppb", "Cu blank 3 ppm"],
    ),
    "emission lines, some flagged": (
        """Label,Type,Cu 327.395 nm ppm,Zn 213.857 nm ppm
        Standard 1,STD,1.0,1.0
        CCV,QC,0.98,1.01
        W1,Sample,0.2 u,####""",
        ["Cu ICS 0.98 ppm", "Zn ICS 1.01 ppm"],
    ),
    "signs under any heading": (
        """Analyte,Type,Cens,Result
        Lead,MB,<,0.5
        Lead,MB,,0.7""",
        ["Lead blank ND", "Lead blank 0.7"],
    ),
    "yes and no under Filtered": (
        """Analyte,Type,Result,Filtered
        Lead,MB,1,TRUE
        Lead,MB,2,FALSE""",
        ["Lead, dissolved blank 1", "Lead blank 2"],
    ),
    "a T that a spreadsheet made TRUE": (
        """Analyte,Type,Result,DISSOLVED
        Lead,MB,1,TRUE
        Lead,MB,2,D""",
        ["Lead blank 1", "Lead, dissolved blank 2"],
    ),
    "the portal's long names": (
        """ActivityTypeCode,Date,CharacteristicName,ResultSampleFractionText,ResultMeasureValue,ResultUnit
        Quality Control Sample-Lab Matrix Spike,2025-01-14,Lead,Dissolved,91,%
        Quality Control Sample-Field Blank,2025-01-14,Lead,Total,0.1,ug/l
        Field Msr/Obs,2025-01-14,pH,,7,None""",
        ["Lead, dissolved MIS 91 % recovery = 91"],
    ),
}


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("separator", [",", "\t", ";"])
def test_a_shape_is_read_unaided(name, separator):
    text, expected = SHAPES[name]
    log = log_of([line.replace(",", separator) for line in lines_of(text)])
    assert [told(record) for record in records(log)] == expected


def test_each_result_traces_to_its_own_cell():
    log = log_of(lines_of(SHAPES["measures over analytes"][0].replace("49,51", "49,5..1")))
    assert [problem.place for problem in log.problems] == ["1.csv, row 4, column D (Concentration average)"]
    [first, _] = log.results.records()
    assert (first.row, first.column, log.sources[0].unread) == (4, 2, ["Concentration RSD", "Index"])
    assert ("Concentration average", "49") in log.sources[0].cells_at(4, 2)


def test_a_title_and_headings_name_the_field_and_the_days():
    first = records(log_of(lines_of(SHAPES["a bench sheet with a row for each batch"][0])))[0]
    assert (first.matrix, first.technology) == ("wastewater", "FIA")
    found = records(log_of(lines_of(SHAPES["a control sample's days across the columns"][0])))
    assert [(each.analysed.day, each.material) for each in found] == [(14, "QC-A"), (21, "QC-A")]


def test_a_parent_above_is_asked_about_where_another_sample_could_be_meant():
    lines = ["Analyte,Type,Result,Spike added", *["Lead,N,1,", "Lead,N,2,", "Lead,MS,11,10"] * 2]
    log = log_of(lines)
    assert ([q.topic for q in log.questions], log.counts.used) == (["parent_above"], 0)
    assert {record.recovery for record in records(log_of(lines, layout=[{"parent_above": True}]))} == {90}


def test_a_column_of_only_true_under_filtered_is_asked_about():
    lines = ["Analyte,Type,Result,Filtered", "Lead,MB,1,TRUE"]
    assert [question.blocking for question in log_of(lines).questions] == [True]
    for answer, name in ((True, "Lead, dissolved"), (False, "Lead")):
        assert records(log_of(lines, layout=[{"true_is_dissolved": answer}]))[0].analyte == name


def test_one_value_for_the_whole_file():
    values = {"qc_type": "LCS", "reference": "10", "units": "mg/L"}
    log = log_of(["Sample,Cu,Zn", "A,9,11", "Mean,9,11"], layout=[{"values": values}])
    assert [told(record) for record in records(log)] == [
        "Cu LCS 9 mg/L of 10 = 90",
        "Zn LCS 11 mg/L of 10 = 110",
    ]


def test_each_block_of_a_crosstab_has_its_own_matrix():
    def block(matrix, value):
        return [f"QC - Matrix:,{matrix},Sample Type:,MB", "Analyte,Units,LOR", f"Lead,ppm,0.1,{value}"]

    found = records(log_of(block("WATER", 1) + block("SOIL", 2)))
    assert [(record.matrix, record.result) for record in found] == [("WATER", 1), ("SOIL", 2)]


def test_an_esdat_header_is_passed_over():
    log = log_of(
        ['<?xml version="1.0"?><ESdat fileType="eLabResultsHeader"/>'], ["Analyte,Type,Result", "Cu,MB,1"]
    )
    assert (len(records(log)), "header of an ESdat delivery" in log.remarks[0]) == (1, True)


def test_a_material_has_the_same_name_however_often_a_file_has_it():
    names = ["QC-OAT1-700", "NIST 1643", "AMIS0682-01", "ROCK 2 Meas"]
    log = log_of(["Sample,Type,Cu", *(f"{name},CRM,1" for name in names)])
    assert [record.material for record in records(log)] == ["OAT1", "NIST 1643", "AMIS0682", "ROCK 2"]


def test_cells_that_slipped_sideways_stop_a_wide_table():
    log = log_of(["Sample,Cu,Zn", "Blank,1,2", "W1, north,1,2", "Blank 2,1,3"])
    assert [problem.place for problem in log.problems] == ["1.csv, row 3"]


def run(*values):
    return [["Sample", "Time", "Cu", "Zn"], ["Blank", "2025-01-14 09:00", *values]]


@pytest.mark.parametrize(
    ("sheets", "chosen", "expected"),
    [
        ({"Intensities": run(900, 800), "Conc RSD": run(5, 6), "Results": run(1, 2)}, None, [1, 2]),
        ({"Unfactored": run(3, 4), "Factored": run(1, 2)}, None, [1, 2]),
        ({"One": run(1, 2), "Two": run(3, 4)}, None, None),
        ({"One": run(1, 2), "Two": run(3, 4)}, ["Two"], [3, 4]),
        ({"Chart": run(3, 4), "Log": [["Analyte", "Type", "Result"], ["Cu", "MB", 1]]}, None, [1]),
    ],
)
def test_one_run_is_read_from_one_worksheet(sheets, chosen, expected):
    log = read_log(
        read_tables(xlsx([["Notes"]], **sheets), "run.xlsx"), Mapping.of({"layout": [{"sheets": chosen}]})
    )
    if expected is None:
        assert [question.topic for question in log.questions if question.blocking] == ["sheets"]
    else:
        assert [record.result for record in records(log)] == expected


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("LFB (3.0)", ("LFB", "3.0", "", True, "")),
        ("50 ppb CCV", ("CCV", "50", "ppb", True, "")),
        ("CCV_0.5mg/L", ("CCV", "0.5", "mg/L", True, "")),
        ("Chk_Std_50C_2N", ("Chk Std", "", "", False, "")),
        ("Cal Blank", ("Cal Blank", "", "", False, "")),
        ("Blank spike", ("Blank spike", "", "", False, "")),
        ("2649782 rpt", ("rpt", "", "", False, "2649782")),
        ("W-101MSD", ("MSD", "", "", False, "W-101")),
        ("Blanket Creek", ("", "", "", False, "")),
        ("Pb 10", ("", "", "", False, "")),
    ],
)
def test_sample_names(name, said):
    assert read_name(name) == said


def test_elements_by_symbol():
    assert {element_name(text) for text in ("Cu", "63Cu", "Cu 324.754", "63 Cu [He]", "COPPER")} == {"Copper"}
    assert {element_name(text) for text in ("CO", "Cr (VI)", "C1", "Cu dissolved", "NO3")} == {None}
