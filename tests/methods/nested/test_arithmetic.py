import math
import re

import pytest
from scipy import stats

from tests.support import example, example_names
from uncalc.methods.nested.calculation.arithmetic import steps
from uncalc.metrology.evaluation import evaluate

EVERY_FORM = {
    "method": "nested",
    "result": 10,
    "other": [{"name": "Sub-sampling", "standard": 4}],
    "series": {
        "ICV": {"measured": [4.9, 5, 5.1, 5.2, 4.8, 5, 5.05], "reference": 5},
        "MIS": {"recoveries": [90, 80, 110, 95, 85, 99, 91]},
        "SFS": {"measured": [1, 2, 3, 4, 5, 6, 7]},
    },
}


def steps_of(document):
    evaluation = evaluate(document)
    return steps(evaluation.input, evaluation.output)


def calculated(figures, days):
    """What a reader would get by keying in the figures shown."""
    text = figures.translate(str.maketrans({"−": "-", "×": "*", "²": "**2", "[": "(", "]": ")", "√": "sqrt"}))
    return eval(re.sub(r"\|(.*)\|", r"abs(\1)", text), {"sqrt": math.sqrt, "F": stats.t(days - 1).cdf})


@pytest.mark.parametrize(
    "document", [EVERY_FORM, *(example(name)["input"] for name in example_names("nested-"))]
)
def test_the_figures_shown_give_the_answer_shown(document):
    checked, days = 0, evaluate(document).output.bias_inclusive.days
    for step in steps_of(document):
        if re.search(r"…|±|[a-z]", step.figures) or "set to zero" in step.remark:
            continue
        answer = float(step.answer.split()[0].replace("−", "-"))
        assert calculated(step.figures, days) == pytest.approx(answer, rel=1e-3, abs=0.006), step
        checked += 1
    assert checked >= 10


def test_copper_passes_through_the_equations_of_appendix_d():
    found = {step.equation: step for step in steps_of(example("nested-copper")["input"])}
    numbers = (*range(6, 13), *range(16, 27), "27a", "27b")
    assert set(found) - {None} == {f"A.{number}" for number in numbers}
    assert found["A.12"].formula == "u(MIE) = √[s(MIS)² − u(IME)² − u(SPE)² − u(PME)²]"
    assert found["A.26"].answer == "10.0 ± 2.3 mg/L"
