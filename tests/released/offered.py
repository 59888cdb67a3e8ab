"""What this version offers to other programs, in the form that `offered-<release>.json` keeps."""

import re

from django.core.management import get_commands, load_command_class
from django.urls import get_resolver

from tests.support import ROOT


def offered():
    from uncalc.api.urls import api

    description = api.get_openapi_schema()
    return {
        "commands": {name: _arguments(name) for name, app in get_commands().items() if app == "uncalc"},
        "addresses": {"all": sorted(a for a in _addresses(get_resolver()) if not a.startswith("page/"))},
        "settings": {"all": _settings()},
        "operations": {
            f"{verb} {path}": [call["operationId"], *(each["name"] for each in call["parameters"])]
            for path, calls in description["paths"].items()
            for verb, call in calls.items()
        },
        "schemas": {
            name: [*schema.get("properties", ()), *schema.get("enum", ()), *_references(schema)]
            for name, schema in description["components"]["schemas"].items()
        },
    }


def _arguments(command):
    parser = load_command_class("uncalc", command).create_parser("uncalc", command)
    return sorted(
        f"{flag} {choice}".strip()
        for action in parser._actions
        for flag in action.option_strings or [action.metavar or action.dest]
        for choice in action.choices or [""]
    )


def _addresses(resolver, before=""):
    for pattern in resolver.url_patterns:
        address = before + re.sub(r"<(\w+):\w+>", r"<\1>", str(pattern.pattern))
        yield from _addresses(pattern, address) if hasattr(pattern, "url_patterns") else [address]


def _settings():
    code = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "uncalc").glob("*.py"))
    return sorted(set(re.findall(r'"(UNCALC_[A-Z_]+|DATABASE_URL)"', code)))


def _references(schema):
    return sorted(set(re.findall(r"#/components/schemas/[\w.]+", str(schema))))
