"""People at work through HTTP, who each note what they sent and what they were told."""

import hashlib
import io
import json
import random
import re
from dataclasses import dataclass, field
from itertools import product
from urllib.parse import urlencode
from zipfile import ZipFile

from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.conftest import PASSWORD
from tests.operations.installation import Browser, eventually

ANALYTES = ("Copper", "Lead")
RECOVERIES = (97.1, 103.4, 99.2, 101.8, 95.6, 104.1, 98.3, 100.9)


class ServerError(Exception):
    pass


@dataclass
class Deed:
    """`mark` is unique, and is part of what was sent, so that it can be looked for afterwards."""

    kind: str
    who: str
    mark: str
    answer: str = "none"
    """Or "done", or "refused"."""
    pk: int | None = None
    version: int | None = None
    """The estimate's, if this was done."""
    content: dict = field(default_factory=dict)


def open_laboratory(site, roles):
    """Create the database, with an account for each username and role."""
    site.python(f"""
from django.contrib.auth.hashers import make_password
from uncalc.models.accounts import User
from uncalc.services.maintenance.upgrade import upgrade
upgrade(print)
password = make_password({PASSWORD!r})
for name, role in {roles!r}.items():
    User.objects.create(username=name, name=name.title(), role=role, password=password)
""")


def hidden(name, page):
    found = re.search(rf'name="{name}" value="([^"]*)"', page)
    return found and found[1]


def listed(page):
    return sorted({int(pk) for pk in re.findall(r'href="/estimates/(\d+)/', page)})


class Person:
    def __init__(self, username, address):
        self.username, self.browser, self.deeds = username, Browser(address), []
        self.random = random.Random(username)

    def ask(self, url, *body, expect=(200,)):
        response = self.browser.insist(url, *body)
        if response.status >= 500:
            raise ServerError(f"{url} answered {response.status}")
        assert response.status in expect, f"{url} answered {response.status}: {response.text[:2000]}"
        return response

    def begin(self, kind, **known):
        self.deeds.append(Deed(kind, self.username, f"[{self.username} {len(self.deeds)}]", **known))
        return self.deeds[-1]

    def sign_in(self):
        assert self.browser.submit("/sign-in/", username=self.username, password=PASSWORD).status == 302

    def create(self, analyte):
        deed = self.begin("create")
        points = [{"cells": [str(recovery)]} for recovery in RECOVERIES]
        points.append({"cells": ["150"], "excluded": deed.mark})
        body = {
            "entry": {"series": {"MIS": {"form": "recoveries", "points": points}}},
            "names": {"analyte": analyte, "matrix": "Wastewater", "technology": "ICP"},
        }
        saved = json.loads(self.ask("/page/entry/nested/create/", json.dumps(body), "application/json").text)
        deed.answer, deed.pk, deed.version = "done", int(saved["save"].split("/")[3]), saved["version"]
        return deed.pk

    def open_draft(self, pk):
        page = self.ask(f"/estimates/{pk}/data/").text
        return json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])

    def edit(self, pk, opened=None):
        """Add a row. The page sends the whole draft, so a stale save would drop the rows of others."""
        opened = opened or self.open_draft(pk)
        deed = self.begin("edit", pk=pk, version=opened["version"] + 1)
        opened["entry"]["series"]["MIS"]["points"].append({"cells": ["150"], "excluded": deed.mark})
        body = json.dumps({key: opened[key] for key in ("entry", "names", "version")})
        response = self.ask(opened["urls"]["save"], body, "application/json", expect=(200, 409))
        deed.answer = "done" if response.status == 200 else "refused"

    def take_step(self, step, pk, **more):
        page = self.ask(f"/estimates/{pk}/review/").text
        if (url := f"/estimates/{pk}/{step}/") not in page:
            return
        version = int(hidden("version", page))
        deed = self.begin(step, pk=pk, version=version + 1)
        comment = f"Looked into, and accepted: {deed.mark}"
        form = {"version": version, "seen": hidden("seen", page), "comment": comment, **more}
        response = self.ask(url, urlencode(form), expect=(200, 302))
        deed.answer = "done" if response.status == 302 else "refused"

    def prepare(self, analyte):
        pk = self.create(analyte)
        self.edit(pk)
        self.take_step("submit", pk)
        return pk

    def queue(self):
        return listed(self.ask("/?status=submitted").text)

    def approve(self, pk):
        self.take_step("approve", pk, password=PASSWORD)

    def download(self):
        """An assessor is shown only estimates whose reports were issued."""
        if not (issued := listed(self.ask("/").text)):
            return
        pk = self.random.choice(issued)
        self.ask(f"/estimates/{pk}/result/")
        pdfs = [self.ask(f"/estimates/{pk}/report.pdf").content]
        with ZipFile(io.BytesIO(self.ask("/reports/in-force.zip").content)) as archive:
            pdfs += [archive.read(name) for name in archive.namelist() if name.endswith(".pdf")]
        own, *in_force = (hashlib.sha256(pdf).hexdigest() for pdf in pdfs)
        self.begin("download", pk=pk, answer="done", content={"report": own, "in force": in_force})

    def import_results(self, *analytes, large=False):
        self.confirm_import(self.upload(*analytes, large=large))

    def upload(self, *analytes, large=False):
        """Half of the rows are in everyone's file for an analyte. A large file goes to a task worker."""
        deed = self.begin("large import" if large else "import")
        rows = ["analyte,matrix,technology,qc_type,date,recovery,sample_id,remark"]
        for analyte, whose, (n, recovery) in product(analytes, ("all", deed.mark), enumerate(RECOVERIES)):
            deed.content[sample := f"{analyte} {whose} {n}"] = recovery
            rows.append(f"{analyte},Wastewater,ICP,MS,2024-03-05,{recovery},{sample},")
        rows += [f"Tin,Soil,ICP,SAMPLE,2024-03-05,,W-{n},{'x' * 4000}" for n in range(520 * large)]
        file = io.BytesIO("\n".join(rows).encode())
        file.name = f"{deed.mark}.csv"
        upload = encode_multipart(BOUNDARY, {"files": file})
        url = self.ask("/log/imports/", upload, MULTIPART_CONTENT, expect=(302,)).headers["Location"]
        deed.pk = int(url.split("/")[-2])
        self.when_settled(url)
        return deed

    def confirm_import(self, deed):
        url = f"/log/imports/{deed.pk}/"
        form = {"version": hidden("version", self.when_settled(url)), "action": "import"}
        self.ask(url, urlencode(form), expect=(302,))
        deed.answer = "done" if 'value="undo"' in self.when_settled(url) else "refused"

    def draft_every_field(self):
        url = self.ask("/log/drafts/", urlencode({"method": ""}), expect=(302,)).headers["Location"]
        return self.when_settled(url)

    def when_settled(self, url):
        """The page, once it shows no work in progress."""
        return eventually(lambda: "/page/log/jobs/" not in (page := self.ask(url).text) and page, 300, 0.5)
