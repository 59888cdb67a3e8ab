"""Checking a database, by plain SQL, against what its users were told."""

import hashlib
import json
from collections import Counter, defaultdict

from tests.operations.installation import eventually

ACTIONS = {
    "create": "Created the draft",
    "edit": "Changed the draft",
    "submit": "Submitted for review",
    "approve": "Approved",
}
STATUS_AFTER = {"Submitted for review": "submitted", "Approved": "approved", "Superseded": "superseded"}


def wait_for_follow_ups(site):
    eventually(lambda: site.sql("SELECT count(*) FROM uncalc_followup") == [(0,)], 600, 0.5)


def audit(site, deeds):
    """What was done is there once, what was refused is not there, and the rest is whole or absent."""
    wait_for_follow_ups(site)
    if "DATABASE_URL" not in site.environment:
        assert site.sql("PRAGMA integrity_check") == [("ok",)]
        assert site.sql("PRAGMA foreign_key_check") == []
    check_estimates(site, [deed for deed in deeds if deed.kind in ACTIONS])
    check_records(site, [deed for deed in deeds if deed.kind == "download"])
    check_imports(site, [deed for deed in deeds if deed.kind.endswith("import")])


def check_count(deed, times):
    assert times in {"done": [1], "refused": [0], "none": [0, 1]}[deed.answer], (deed, times)


def check_estimates(site, deeds):
    histories = defaultdict(list)
    for pk, *entry in site.sql(
        "SELECT estimate_id, action, username, reason || CAST(changes AS text) FROM uncalc_historyentry h "
        "JOIN uncalc_user u ON u.id = user_id WHERE estimate_id IS NOT NULL ORDER BY h.id"
    ):
        histories[pk].append(entry)
    for pk, version, status in site.sql("SELECT id, version, status FROM uncalc_estimate"):
        assert len(histories[pk]) == version
        assert status == STATUS_AFTER.get(histories[pk][-1][0], "draft")
    rows = Counter(
        (pk, point.get("excluded"))
        for pk, points in site.sql("SELECT estimate_id, CAST(points AS text) FROM uncalc_qcseries")
        for point in json.loads(points)
    )
    assert {pk for pk, _ in rows} == set(histories), "An estimate has lost its series."
    for deed in deeds:
        if deed.kind == "create":
            check_count(deed, sum(count for (_, mark), count in rows.items() if mark == deed.mark))
            found = [(1, *histories[deed.pk][0][:2])] if deed.pk else []
        else:
            found = [
                (version, action, who)
                for version, (action, who, text) in enumerate(histories[deed.pk], 1)
                if deed.mark in text
            ]
        check_count(deed, len(found))
        assert found in ([], [(deed.version, ACTIONS[deed.kind], deed.who)]), deed
        if deed.kind == "edit":
            assert rows[deed.pk, deed.mark] == len(found), deed


def check_records(site, downloads):
    by_field, reports = defaultdict(list), {}
    for pk, field, status, record, supersedes, sha256, pdf in site.sql(
        "SELECT e.id, field_id, status, r.estimate_id, supersedes_id, sha256, content FROM uncalc_estimate e "
        "JOIN uncalc_historyentry h ON h.estimate_id = e.id AND action = 'Approved' "
        "LEFT JOIN uncalc_record r ON r.estimate_id = e.id "
        "LEFT JOIN uncalc_issuedreport ON record_id = e.id ORDER BY h.id"
    ):
        assert record == pk and pdf.startswith(b"%PDF") and hashlib.sha256(pdf).hexdigest() == sha256
        by_field[field].append((pk, status, supersedes))
        reports[sha256] = pk, field
    assert site.sql("SELECT count(*) FROM uncalc_record") == [(len(reports),)]
    for approvals in by_field.values():
        pks, statuses, superseded = zip(*approvals, strict=True)
        assert statuses == (*["superseded"] * (len(pks) - 1), "approved")
        assert superseded == (None, *pks[:-1])
    for deed in downloads:
        pk, field = reports[deed.content["report"]]
        in_force = [reports[sha256][1] for sha256 in deed.content["in force"]]
        assert pk == deed.pk and field in in_force and len(set(in_force)) == len(in_force), deed


def check_imports(site, deeds):
    results, expected = defaultdict(dict), set()
    counted = []
    for pk, sample, recovery, repeated in site.sql(
        "SELECT source_id, sample_id, recovery, repeated FROM uncalc_qcresult "
        "JOIN uncalc_importfile f ON f.id = file_id"
    ):
        results[pk][sample] = recovery
        counted += [] if repeated else [sample]
    states = dict(site.sql("SELECT id, state FROM uncalc_import"))
    entries = site.sql(
        "SELECT subject, username FROM uncalc_historyentry JOIN uncalc_user u ON u.id = user_id "
        "WHERE action = 'Imported QC results'"
    )
    for deed in deeds:
        times = entries.count((f"Import {deed.pk}", deed.who))
        check_count(deed, times)
        assert results[deed.pk] == (deed.content if times else {}), deed
        assert deed.pk is None or states[deed.pk] == ("imported" if times else "preview"), deed
        expected |= set(results[deed.pk])
    assert sorted(counted) == sorted(expected), "Each measurement counts once."
