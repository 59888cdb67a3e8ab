"""Short ways to write a budget."""

import pytest

from uncalc.errors import InputError
from uncalc.metrology.evaluation import evaluate


def source(name, value, standard, **more):
    return {"name": name, "value": value, "standard": standard, **more}


def evaluation(model, *sources, **more):
    return evaluate({"method": "budget", "model": model, "sources": list(sources), **more})


def budget(model, *sources, **more):
    return evaluation(model, *sources, **more).output


def refusal(model, *sources, **more):
    with pytest.raises(InputError) as raised:
        budget(model, *sources, **more)
    return str(raised.value)


def levels(output):
    return {notice.code: notice.level for notice in output.notices}


def correlated(*triples):
    return [{"between": [first, second], "r": r} for first, second, r in triples]
