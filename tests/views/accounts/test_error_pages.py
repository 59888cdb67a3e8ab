from django.test import Client


def test_each_says_what_happened(client, analyst, monkeypatch):
    client.force_login(analyst)
    strict, lenient = Client(enforce_csrf_checks=True), Client(raise_request_exception=False)
    pages = [
        (client.get("/sign-in/", headers={"Host": "other.example"}), 400, "UNCALC_HOSTS"),
        (client.get("/people/"), 403, "Your role does not let you manage accounts"),
        (strict.post("/sign-in/"), 403, "Nothing was saved"),
        (client.get("/nowhere/"), 404, "There is no such page"),
    ]
    monkeypatch.setattr("uncalc.services.accounts.laboratory.time_zone", lambda: 1 / 0)
    pages.append((lenient.get("/sign-in/"), 500, "Something went wrong"))
    for response, status, words in pages:
        assert response.status_code == status
        assert words in response.text and "pages.css" in response.text
        assert "ZeroDivisionError" not in response.text
