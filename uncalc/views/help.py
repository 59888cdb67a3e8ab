"""Help: the manual in `docs/`, as pages. Each keeps its file's name, so that their links work as written."""

import re
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils.safestring import SafeString, mark_safe

from uncalc import locations
from uncalc.models.accounts import Permission
from uncalc.views.access import Request, allow

GUIDES = ("glossary", "analyst", "qc-log", "qa-manager", "assessor")


class HelpPage(NamedTuple):
    name: str
    title: str
    text: str


@cache
def pages() -> dict[str, HelpPage]:
    found = {}
    for path in sorted(locations.DOCS.rglob("*.md")):
        name, text = path.relative_to(locations.DOCS).as_posix(), path.read_text(encoding="utf-8")
        found[name] = HelpPage(name, text.partition("\n")[0].lstrip("# ").partition(" (`")[0], text)
    return found


def anchor(heading: str) -> str:
    """Return a heading's id, as the sites that show Markdown files make it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


@cache
def as_html(text: str) -> SafeString:
    from markdown_it import MarkdownIt

    markdown = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    tokens = markdown.parse(text)
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            token.attrSet("id", anchor(following.content))
        token.attrs.pop("style", None)  # The pages' security policy refuses it.
    html = markdown.renderer.render(tokens, markdown.options, {})
    html = html.replace("<table>", '<div class="scroll"><table class="figures">')
    return mark_safe(html.replace("</table>", "</table></div>").replace("<pre>", '<pre class="scroll">'))


@allow(Permission.READ)
def help_page(request: Request, name: str = "glossary.md") -> HttpResponse:
    if not (page := pages().get(name)):
        raise Http404("There is no such page of help.")
    guides = [pages()[f"{guide}.md"] for guide in GUIDES]
    others = [each for each in pages().values() if each not in guides]
    groups = {
        "Guides": guides,
        "Methods": [each for each in others if each.name.startswith("methods/")],
        "Reference": [each for each in others if not each.name.startswith("methods/")],
    }
    return render(request, "help.html", {"page": page, "html": as_html(page.text), "groups": groups})
