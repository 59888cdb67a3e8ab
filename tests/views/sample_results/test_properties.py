"""What must hold of any table of results, from the file to the verdict."""

import csv
import io
from decimal import Decimal

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.api.conftest import reader  # noqa: F401
from tests.applying import post_table, rows_of

POWERS = {
    "g/L": 0,
    "mg/L": -3,
    "MG/L": -3,
    "ug/mL": -3,
    "ppm": -3,
    "µg/L": -6,
    "ug l-1": -6,
    "ppb": -6,
    "ng/L": -9,
}
UNITS = st.sampled_from(sorted(POWERS))
# The power of ten, in g/L, around which each analyte's results lie.
LEVELS = {"Copper": -3, "Lead": -6, "PFOA": -8}
RESULTS = st.fixed_dictionaries(
    {
        "analyte": st.sampled_from(sorted(LEVELS)),
        "value": st.integers(20, 400).map(lambda n: Decimal(n) / 100),
        "times": st.sampled_from(["0.2", "0.9", "0.97", "1", "1.03", "1.1", "1.5", "5"]).map(Decimal),
        "dilution": st.sampled_from(["", "1", "10"]),
        "qualifier": st.sampled_from(["", "", "", "J", "U", ">", "R"]),
        "rule": st.sampled_from(["simple", "guard band", "four-way"]),
    }
)
GARBLED = st.sampled_from(["?g/L", "Âµg/L", "xx", "mg/", "L", "g/L.", "units", "mg/kg", "ppt", "#REF!"])
quick = settings(max_examples=40, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))


def in_units(result, units, times=1):
    return f"{(result['value'] * times).scaleb(LEVELS[result['analyte']] - POWERS[units]):f}"


def table_of(results, units, limit_units, place):
    """Return headings and rows, with the units in columns, in the headings or in the cells."""
    figures = {
        "columns": ["Result", "Units", "Upper limit", "Upper limit units"],
        "headings": [f"Result ({units})", f"Upper limit ({limit_units})"],
        "cells": ["Result", "Upper limit"],
    }[place]
    rows = [["Analyte", "Matrix", "Rule", "Dilution", "Lower limit", "Qualifier", *figures]]
    for each in results:
        value, limit = in_units(each, units), in_units(each, limit_units, each["times"])
        cells = {
            "columns": [value, units, limit, limit_units],
            "headings": [value, limit],
            "cells": [f"{value} {units}", f"{limit} {limit_units}"],
        }[place]
        rows.append(
            [each["analyte"], "Water", each["rule"], each["dilution"], "0", each["qualifier"], *cells]
        )
    return rows


def verdicts(client, rows):
    """Return each row's decision and probability, or None if the table is refused."""
    csv.writer(text := io.StringIO()).writerows(rows)
    response = post_table(client, text.getvalue())
    if not response["Content-Type"].startswith("text/csv"):
        assert response.context["errors"]
        return None
    return [(row["Decision"], row["Probability of not conforming, %"]) for row in rows_of(response)]


@quick
@given(
    st.lists(RESULTS, min_size=1, max_size=6), UNITS, UNITS, st.sampled_from(["columns", "headings", "cells"])
)
def test_the_same_data_in_other_units_get_the_same_verdicts(
    client, laboratory, results, units, limit_units, place
):
    plain = verdicts(client, table_of(results, "mg/L", "mg/L", "columns"))
    assert verdicts(client, table_of(results, units, limit_units, place)) == plain
    for each, (decision, _) in zip(results, plain, strict=True):
        if each["rule"] == "simple" and each["qualifier"] in ("", "J"):
            assert decision == ("Pass" if each["times"] >= 1 else "Fail")


@settings(quick, max_examples=120)
@given(st.lists(RESULTS, min_size=3, max_size=6), UNITS, UNITS, GARBLED, st.data())
def test_unreadable_units_or_qualifiers_never_turn_fail_into_pass(
    client, laboratory, results, units, limit_units, garbled, data
):
    place = data.draw(st.sampled_from(["columns", "headings", "cells"]))
    rows = table_of(results, units, limit_units, place)
    before = verdicts(client, rows)
    at = data.draw(st.integers(5, len(rows[0]) - 1))
    heading = rows[0][at]
    if "(" in heading:
        rows[0][at] = f"{heading.partition('(')[0]}({garbled})"
    elif place == "cells" and heading != "Qualifier":
        for row in rows[1:]:
            row[at] = f"{row[at].split()[0]} {garbled}"
    elif heading in ("Qualifier", "Units", "Upper limit units"):
        for row in data.draw(st.sampled_from([rows[:1], rows[1:]])):
            row[at] = row[at] and garbled
    for (was, _), (now, _) in zip(before, verdicts(client, rows) or before, strict=True):
        assert not ("fail" in was.lower() and "pass" in now.lower())


@quick
@given(st.lists(RESULTS, min_size=1, max_size=6), UNITS, UNITS)
def test_the_api_agrees_with_the_page(client, reader, laboratory, results, units, limit_units):  # noqa: F811
    samples = [
        {
            "analyte": each["analyte"],
            "matrix": "Water",
            "result": float(in_units(each, units)),
            "units": units,
            "qualifier": each["qualifier"],
            "dilution": float(each["dilution"] or 1),
            "limit_units": limit_units,
            "limit": {
                "lower": 0,
                "upper": float(in_units(each, limit_units, each["times"])),
                "rule": each["rule"].replace(" ", "_").replace("-", "_"),
            },
        }
        for each in results
    ]
    answers = reader.send("apply", {"results": samples}).json()["results"]
    on_the_page = verdicts(client, table_of(results, units, limit_units, "columns"))
    assert [(each["decision"] or {}).get("outcome", "") for each in answers] == [
        decision.lower().replace(" ", "_") for decision, _ in on_the_page
    ]
