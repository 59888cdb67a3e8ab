import tempfile
from pathlib import Path

from uncalc.settings import *  # noqa: F403
from uncalc.settings import DATABASES

_scratch = tempfile.TemporaryDirectory(prefix="uncalc-tests-")
DATA_FOLDER = Path(_scratch.name)
SECRET_KEY = "for tests only"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
TIME_ZONE = "UTC"
WHITENOISE_AUTOREFRESH = True

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, not memory, so that threads lock as they do in use.
    DATABASES["default"]["NAME"] = DATA_FOLDER / "uncalc.sqlite3"
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_FOLDER / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF;"
else:
    # A connection kept by a live server's thread would stop the test database from being dropped.
    DATABASES["default"]["CONN_MAX_AGE"] = 0
