import pytest

from tests.applying import FAULTS, approved_from_log, import_file


@pytest.fixture
def laboratory(client, analyst, qa_manager):
    """The estimates of `faults/apply/log.csv` in force, by analyte, with the analyst signed in."""
    import_file(analyst, FAULTS / "apply" / "log.csv")
    client.force_login(analyst)
    methods = {"PFOA": "nested", "Copper": "nested", "Lead": "ccil"}
    return {name: approved_from_log(analyst, qa_manager, name, method) for name, method in methods.items()}
