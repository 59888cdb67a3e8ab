"""What the package offers in Python, and how it is put together."""

import subprocess
import sys
from graphlib import TopologicalSorter
from importlib import import_module

import grimp
import pytest

import uncalc
from tests.support import ROOT, assert_expected, example
from uncalc.metrology.registry import NAMES, has_module


def test_evaluate_gives_the_output_document_as_a_dict():
    copper = example("nested-copper")
    assert_expected(uncalc.evaluate(copper["input"]), copper["expected"])
    with pytest.raises(uncalc.InputError, match="confidence"):
        uncalc.evaluate({**copper["input"], "confidence": 200})


def test_evaluate_needs_no_django():
    document = example("nested-copper")["input"]
    code = f"import sys, uncalc; uncalc.evaluate({document}); print('django' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "False\n"


def test_the_earlier_entry_point_still_imports():
    evaluate = import_module("uncalc.metrology.evaluation").evaluate
    assert evaluate(example("nested-copper")["input"]).output.method == "nested"


@pytest.mark.parametrize("module", ["from_log", "workbook"])
@pytest.mark.parametrize("method", NAMES)
def test_a_method_declares_the_optional_modules_that_it_has(method, module):
    folder = ROOT / "uncalc" / "methods" / method
    assert has_module(method, module) == any(
        (folder / name).exists() for name in (f"{module}.py", f"{module}/__init__.py")
    )


def test_no_module_is_in_an_import_cycle():
    graph = grimp.build_graph("uncalc", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert set(TopologicalSorter(imports).static_order()) == graph.modules
