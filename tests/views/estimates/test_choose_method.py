import html
import re

import pytest

from uncalc.metrology.registry import NAMES

PAGE = "/estimates/new/"


def test_the_questions_reach_every_method_and_keep_the_fields_names(client, analyst):
    client.force_login(analyst)
    waiting, advised = [f"{PAGE}?analyte=Cu+%26+Zn&matrix=Soil"], set()
    while waiting:
        response = client.get(waiting.pop())
        waiting += [
            PAGE + address.removesuffix("#guide") for _, address in response.context.get("answers") or []
        ]
        advised.update(re.findall(r'href="([^"]+)">Start with this method', html.unescape(response.text)))
    assert advised == {f"{PAGE}{name}/?analyte=Cu+%26+Zn&matrix=Soil" for name in NAMES}


@pytest.mark.parametrize(
    ("answers", "expected"), [("9", "What does the test report?"), ("1x0", "Colony counts")]
)
def test_a_mangled_address_keeps_the_answers_that_make_sense(client, analyst, answers, expected):
    client.force_login(analyst)
    guide = client.get(PAGE, {"answers": answers}).text.split("All methods")[0]
    assert re.search(f"<h3[^>]*>{re.escape(expected)}</h3>", guide)
