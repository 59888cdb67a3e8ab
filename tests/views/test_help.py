import re
from urllib.parse import urldefrag, urljoin

from tests.support import ROOT


def test_help_starts_with_the_glossary_and_serves_nothing_else(client, assessor):
    client.force_login(assessor)
    assert "Expanded uncertainty" in client.get("/help/").text
    assert client.get("/help/../README.md").status_code == 404


def test_every_link_in_the_manual_and_the_readme_leads_to_its_heading(client, assessor):
    client.force_login(assessor)
    names = [path.relative_to(ROOT / "docs").as_posix() for path in (ROOT / "docs").rglob("*.md")]
    pages = {f"/help/{name}": client.get(f"/help/{name}").text for name in names}
    links = {
        (address, urljoin(address, link))
        for address, page in pages.items()
        for link in re.findall(r'href="([^"]+)"', page.partition("<article")[2].partition("</article>")[0])
    }
    in_readme = re.findall(r"\]\(docs/([^)]+\.md[^)]*)\)", (ROOT / "README.md").read_text(encoding="utf-8"))
    links |= {("README.md", f"/help/{link}") for link in in_readme}

    def works(link):
        address, heading = urldefrag(link)
        return address in pages and (not heading or f'id="{heading}"' in pages[address])

    assert len(links) > len(pages)
    assert sorted(each for each in links if not works(each[1])) == []
