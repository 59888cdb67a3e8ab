import pytest
from django.test import Client

from uncalc.services.accounts import tokens


class Program(Client):
    """Sends a token and JSON, and neither cookies nor a CSRF token."""

    def __init__(self, secret):
        super().__init__(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"})
        self.secret = secret

    def read(self, path, **query):
        return self.get(f"/api/v1/{path}", query)

    def send(self, path, document):
        return self.post(f"/api/v1/{path}", document, content_type="application/json")


@pytest.fixture
def lims(administrator):
    return Program(tokens.create(administrator, "LIMS", "analyst"))


@pytest.fixture
def reader(administrator):
    return Program(tokens.create(administrator, "Portal", "assessor"))
