"""Where the program's own files and the laboratory's data are."""

import os
from pathlib import Path

from platformdirs import user_data_path

PACKAGE = Path(__file__).resolve().parent
EXAMPLES = PACKAGE / "examples"
STARTERS = PACKAGE / "starters"

# A wheel holds these inside the package, and a checkout beside it.
_ASSETS = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent
TEMPLATES = _ASSETS / "templates"
STATIC = _ASSETS / "static"
DOCS = _ASSETS / "docs"


def data_folder() -> Path:
    """Return the folder of the SQLite file and the secret key. Asking for it does not create it."""
    named = os.environ.get("UNCALC_DATA")
    return Path(named).expanduser().resolve() if named else user_data_path("uncalc", appauthor=False)
