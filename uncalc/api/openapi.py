"""Documents in the OpenAPI description.

They are checked by `metrology.evaluation`, so that an error reads as on the command line, and not by
django-ninja, which therefore has to be told of them.
"""

from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

_PREFIX = "documents."
_REFERENCE = f"#/components/schemas/{_PREFIX}"


def reference(name: str) -> dict[str, str]:
    return {"$ref": f"{_REFERENCE}{name}"}


def as_json(schema: dict[str, Any]) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": schema}}}


def takes(schema: dict[str, Any]) -> dict[str, Any]:
    return {"requestBody": {"required": True, **as_json(schema)}}


def schemas(models: Iterable[type[BaseModel]], unions: dict[str, list[type[BaseModel]]]) -> dict[str, Any]:
    """Return each model under its own name, and each union under the name given."""
    every = [*models, *(model for members in unions.values() for model in members)]
    references, found = models_json_schema(
        [(model, "validation") for model in every], ref_template=_REFERENCE + "{model}"
    )
    joined = {
        name: {"anyOf": [references[m, "validation"] for m in members]} for name, members in unions.items()
    }
    return {_PREFIX + name: schema for name, schema in {**found["$defs"], **joined}.items()}
