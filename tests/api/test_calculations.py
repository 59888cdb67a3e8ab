import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.reviewing import approved
from tests.support import assert_expected, example, example_names

COPPER = example("nested-copper")
SAMPLE = {"analyte": "copper", "matrix": "Wastewater", "result": 10, "units": "mg/L"}


def paths(response):
    assert response.status_code == 422
    return [error["path"] for error in response.json()["errors"]]


def test_one_document_gives_one_and_a_list_gives_a_list(reader):
    assert_expected(reader.send("evaluate", COPPER["input"]).json(), COPPER["expected"])
    examples = [example(name) for name in example_names()]
    outputs = reader.send("evaluate", [each["input"] for each in examples]).json()
    for output, each in zip(outputs, examples, strict=True):
        assert_expected(output, each["expected"])


def test_errors_name_their_paths(reader):
    wrong = {"method": "nested", "series": {"LCS": {"deviations": [1, "2"]}}, "colour": 1}
    assert sorted(paths(reader.send("evaluate", wrong))) == ["colour", "series.LCS.deviations.1"]
    assert paths(reader.send("evaluate", [COPPER["input"], {"method": "x"}])) == ["1.method"]
    assert paths(reader.send("evaluate", '{"method": "nested", "series": {}, "result": NaN}')) == ["result"]
    assert paths(reader.send("apply", {"results": [SAMPLE, {**SAMPLE, "result": "1,5"}]})) == [
        "results.1.result"
    ]


@pytest.mark.parametrize("text", ["", "{", '{"method": "nested", "method": "mpn"}', "[" * 100_000])
def test_a_body_that_is_not_json_gets_400(reader, text):
    assert reader.send("evaluate", text).status_code == 400


def test_limits_are_named(reader, settings):
    assert "2,000" in reader.send("evaluate", [{}] * 2001).text
    assert "10,000" in reader.send("apply", {"results": [SAMPLE] * 10_001}).text
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1000**2
    response = reader.send("evaluate", " " * 1_000_001)
    assert (response.status_code, "1 MB" in response.text) == (413, True)


def test_the_estimate_in_force_is_applied_to_a_batch(reader, analyst, qa_manager):
    estimate = approved(analyst, qa_manager)
    samples = [
        {**SAMPLE, "limit": {"upper": 11, "rule": "four_way"}},
        {**SAMPLE, "analyte": "Zinc"},
        {**SAMPLE, "result": None, "non_detect": True},
        {**SAMPLE, "quantitation_limit": 20},
    ]
    first, *others = reader.send("apply", {"results": samples}).json()["results"]
    wanted = example("check-action-level")["expected"]
    assert_expected(first, {path: value for path, value in wanted.items() if path.split(".")[0] in first})
    assert (first["status"], first["estimate"], first["number"]) == ("applied", estimate.pk, estimate.number)
    assert [each["status"] for each in others] == ["no_estimate", "non_detect", "below_quantitation_limit"]
    assert [each["result"] for each in others] == [None] * 3


VALUES = st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=8) | st.just("\0\ud800")
ROW = {**SAMPLE, "technology": "ICP", "qc_type": "LCS", "date": "2026-01-05", "reference": 10}


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from([*ROW, "limit", "parent", "sample_id"]), VALUES)
def test_no_value_makes_a_server_error(lims, key, value):
    assert lims.send("apply", {"results": [{**SAMPLE, key: value}]}).status_code in (200, 422)
    assert lims.send("qc-results", {"results": [{**ROW, key: value}]}).status_code in (200, 201, 422)
    assert lims.send("evaluate", {**COPPER["input"], key: value}).status_code in (200, 422)


def test_the_description_is_whole_and_fetches_nothing(client, db):
    response = client.get("/api/v1/openapi.json")
    document = response.json()
    schemas = document["components"]["schemas"]
    assert set(re.findall(r'"\$ref": "([^"]*)"', response.text)) <= {
        f"#/components/schemas/{n}" for n in schemas
    }
    assert "series" in schemas["documents.NestedInput"]["properties"]
    assert all(call["security"] for path in document["paths"].values() for call in path.values())
    assert "application/json" in document["paths"]["/api/v1/evaluate"]["post"]["responses"]["200"]["content"]
    assert "://" not in response.text
