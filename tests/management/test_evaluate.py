import json

import pytest

from tests.support import assert_expected, example, example_names, run_uncalc


def test_every_example_as_one_list(tmp_path):
    examples = [example(name) for name in example_names() if "input" in example(name)]
    (tmp_path / "all.json").write_text(json.dumps([each["input"] for each in examples]), encoding="utf-16")
    done = run_uncalc("evaluate", tmp_path / "all.json", data=tmp_path / "data")
    for output, each in zip(json.loads(done.stdout), examples, strict=True):
        assert_expected(output, each["expected"])
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"method": "nested",\n "series": }', "standard input, line 2, column 12: this is not JSON"),
        ('{"method": "nested", "method": "mpn"}', "the key 'method' is given twice"),
        ('[{"method": "nested", "series": {"MIS": {"deviations": [1, NaN]}}}]', "0.series.MIS.deviations.1"),
        ('{"method": "guess"}', "method: is 'guess'; it must be one of nested"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=["syntax", "repeated key", "not finite", "method", "depth"],
)
def test_bad_input_exits_2_with_its_place(tmp_path, text, message):
    done = run_uncalc("evaluate", "-", data=tmp_path, stdin=text)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_a_missing_file_is_named(tmp_path):
    done = run_uncalc("evaluate", tmp_path / "absent.json", data=tmp_path)
    assert done.returncode == 2
    assert "absent.json: No such file" in done.stderr
