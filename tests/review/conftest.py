import pytest

from tests.reviewing import without_pages
from uncalc.services import review


@pytest.fixture
def quick_reports(monkeypatch):
    """Approvals made through the pages lay out no report."""
    monkeypatch.setitem(review.approve.__kwdefaults__, "render", without_pages)
