"""Input documents that between them use every key of the QC-based methods."""

from tests.support import example, example_names

METHODS = ("ccil", "nordtest", "microbiology", "mpn", "toxicity", "statement", "sampling")
EXAMPLES = {name: example(name)["input"] for method in METHODS for name in example_names(method)}

_CCIL = EXAMPLES["ccil-trace-metal"]
_CONTROL = [48, 49, 51, 50, 52, 47, 50, 53, 90]
_MATERIAL = {
    "name": "CRM <b>7</b>",
    "certified": 20,
    "certified_standard": 0.3,
    "mean": 20.4,
    "sd": 0.5,
    "n": 12,
}
_COUNTS = [[8, 12], [3, 5], [19, 20], [45, 55], [61, 52, 58], [0, 0], [140, 160]]
_TUBES = [{"amount": amount, "tubes": 5} for amount in (10, 1, 0.1)]


def _tubes(*positive):
    rows = [{**row, "positive": x} for row, x in zip(_TUBES, positive, strict=True)]
    return {"method": "mpn", "dilutions": rows, "per": 100}


DOCUMENTS = EXAMPLES | {
    "ccil-every-key": _CCIL
    | {
        "blanks": ["ND", *_CCIL["blanks"]],
        "mdl": 0.01,
        "mdl_multiple": 20,
        "reference": 0.9,
        "reference_standard": 0.01,
        "coverage_factor": "student",
    },
    "ccil-no-scatter": {
        "method": "ccil",
        "blanks": [0, 0],
        "long_term": [1, 1],
        "duplicates": [[0, 0]],
        "result": 1,
    },
    "nordtest-ranges": {
        "method": "nordtest",
        "units": "µg/L",
        "result": 12,
        "ranges": [
            {
                "low": 3,
                "high": 30,
                "basis": "absolute",
                "duplicates": [[9, 11], [20, 20.5], [5, 5.2]],
                "between_batch_sd": 0.4,
                "reference_material": _MATERIAL,
            },
            {
                "low": 30,
                "high": 1000,
                "control": _CONTROL,
                "comparisons": [
                    {"name": "Round 1", "result": 83, "reference": 81, "reference_standard": 1.5}
                ],
                "other": [{"name": "Dilution $x$", "standard": 1}],
            },
            {"low": 1000, "published": {"standard": 8, "source": "A collaborative study"}},
        ],
    },
    "nordtest-no-scatter": {
        "method": "nordtest",
        "control": [2, 2],
        "duplicates": [[0, 0], [1, 1]],
        "result": 0,
    },
    "microbiology-filters": {
        "method": "microbiology",
        "ranges": "filters",
        "result": 60,
        "components": [{"name": "Duplicates", "groups": _COUNTS}],
    },
    "microbiology-own": {
        "method": "microbiology",
        "scale": "log10",
        "ranges": [{"high": 30}, {"low": 31}],
        "components": [{"name": "Plating <i>", "groups": _COUNTS[:5]}],
    },
    "microbiology-no-scatter": {"method": "microbiology", "components": [{"name": "A", "groups": [[4, 4]]}]},
    "mpn-year": {
        "method": "mpn",
        "dilutions": _TUBES,
        "per": 100,
        "patterns": [[5, 3, 0]] * 9 + [[0, 0, 0], [5, 5, 5], [0, 0, 3], [2, 0, 0], [2, 0, 0]],
    },
    "mpn-all-positive": _tubes(5, 5, 5),
    "mpn-all-negative": _tubes(0, 0, 0),
    "toxicity-toxicant": {
        "method": "toxicity",
        "reference_toxicant": _CONTROL,
        "result": 40,
        "units": "% v/v",
    },
    "toxicity-no-scatter": {"method": "toxicity", "tests": [[0, 0], [0, 0], [5]]},
    "sampling-every-key": EXAMPLES["sampling-simplified"]
    | {
        "procedure": "SP <b>4</b>",
        "target_names": [f"Bay ${name}$" for name in "ABCDEFGH"],
        "basis": "absolute",
        "other": [{"name": "Bias <twice>", "standard": 120}],
        "coverage_factor": "student",
    },
    "sampling-three-samples": {
        "method": "sampling",
        "anova": "log",
        "other": [{"name": "Bias", "standard": 4}],
        "targets": [[[5, 6, 5.5], [8, 7, 7.2], [4, 4.1, 4]], [[15, 16, 14], [12, 11, 12], [19, 21, 20]]],
    },
    "sampling-no-scatter": {"method": "sampling", "result": 2, "targets": [[[2, 2], [2, 2]]] * 2},
    "statement-qualitative": {
        "method": "statement",
        "sources": [{"name": "Incubation", "control": "Logged <twice> a day"}, {"name": "Reading"}],
        "performance": "Every proficiency sample of the year was right.",
        "false_positive": {"errors": 2, "n": 100, "specification": 5, "source": "Confirmations"},
        "false_negative": {"rate": 0.5, "source": "the manufacturer"},
    },
    "statement-reference": {
        "method": "statement",
        "kind": "reference_method",
        "reference_method": "NIOSH 7400",
        "reporting": "Fibres per mL",
        "claims": "None",
    },
}
