"""Twenty people at once. LOAD_SECONDS changes the minute for which they work."""

import os
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.operations.audit import audit
from tests.operations.staff import ANALYTES, Person, open_laboratory

SECONDS = float(os.environ.get("LOAD_SECONDS", "60"))
MAX_SECONDS, MAX_TURNS = SECONDS + 600, 2000
STAFF = {"edit": 6, "submit": 3, "import": 3, "large import": 2, "approve": 4, "download": 2}
# With more approvals than fields, some estimate has been superseded.
AT_LEAST = {**STAFF, "approve": len(ANALYTES) + 1}


class Workday:
    def __init__(self, address):
        self.people = {Person(name, address): job for name, job in usernames().items()}
        self.start, self.failed = threading.Barrier(len(self.people), timeout=MAX_SECONDS), False
        first = next(iter(self.people))
        first.sign_in()
        self.shared_draft = first.create("Nickel")

    @property
    def deeds(self):
        return [deed for person in self.people for deed in person.deeds]

    def still_needed(self):
        """After the minute, on a slow computer, those go on whose kind of work has not been done enough."""
        done = Counter(deed.kind for deed in self.deeds if deed.answer == "done")
        needed = {p for p, job in self.people.items() if done[job] < AT_LEAST[job] or not p.deeds}
        if needed and done["submit"] < done["approve"] + STAFF["approve"]:
            needed |= {person for person, job in self.people.items() if job == "submit"}
        return needed

    def work(self, person):
        try:
            person.sign_in()
            # All the editors start from one version, so only one of their first saves can stand.
            opened = person.open_draft(self.shared_draft) if self.people[person] == "edit" else None
            self.start.wait()
            began = time.monotonic()
            if opened:
                person.edit(self.shared_draft, opened)
            for turn in range(MAX_TURNS):
                spent = time.monotonic() - began
                needed = self.people if spent < SECONDS else self.still_needed()
                if self.failed or not needed or spent > MAX_SECONDS:
                    break
                if person in needed:
                    self.take_turn(person, turn)
                time.sleep(person.random.uniform(0, 1))
        except BaseException as error:
            self.failed = self.failed or error
            self.start.abort()

    def take_turn(self, person, turn):
        match self.people[person]:
            case "edit":
                person.edit(self.shared_draft)
            case "submit":
                person.prepare(person.random.choice(ANALYTES))
            case "approve":
                if waiting := person.queue():
                    person.approve(person.random.choice(waiting))
            case "download":
                person.download()
            case job:
                # They race to add the same results and the same new field, by file and by hand.
                if person.username == "import-0":
                    person.create(f"Element {turn}")
                person.import_results(f"Element {turn}", large=job == "large import")


def usernames():
    return {f"{job.replace(' ', '-')}-{n}": job for job, count in STAFF.items() for n in range(count)}


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_twenty_people_meet_no_server_error_and_lose_no_write(install, database):
    site = install(database)
    roles = {"approve": "qa_manager", "download": "assessor"}
    open_laboratory(site, {name: roles.get(job, "analyst") for name, job in usernames().items()})
    server = site.serve() if database == "sqlite" else site.serve_as_a_network()
    day = Workday(server.address)
    with ThreadPoolExecutor(len(day.people)) as threads:
        threads.map(day.work, day.people)
    assert "Traceback" not in site.output(), site.output()
    if day.failed:
        raise day.failed

    answers = Counter((deed.kind, deed.answer) for deed in day.deeds)
    print(sorted(answers.items()))
    assert len({deed.who for deed in day.deeds}) == 20
    assert answers >= Counter({(kind, "done"): count for kind, count in AT_LEAST.items()})
    assert answers["edit", "refused"] >= STAFF["edit"] - 1
    assert {kind for kind, answer in answers if answer != "done"} <= {"edit", "approve"}
    assert site.sql("SELECT DISTINCT status FROM django_tasks_database_dbtaskresult") == [("SUCCESSFUL",)]
    audit(site, day.deeds)
