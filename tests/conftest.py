import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.browsing"]

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

PASSWORD = "correct horse battery"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
        if {"db", "transactional_db", "live_server"} & {*item.fixturenames} or item.get_closest_marker(
            "django_db"
        ):
            item.add_marker(pytest.mark.database)


def make_user(username, role, **more):
    from uncalc.models.accounts import User

    user = User(username=username, name=username.replace("-", " ").title(), role=role, **more)
    user.set_password(PASSWORD)
    user.save()
    return user


@pytest.fixture
def analyst(db):
    return make_user("analyst-one", "analyst")


@pytest.fixture
def qa_manager(db):
    return make_user("manager-one", "qa_manager")


@pytest.fixture
def assessor(db):
    return make_user("assessor-one", "assessor")


@pytest.fixture
def administrator(db):
    return make_user("administrator-one", "qa_manager", is_administrator=True)
