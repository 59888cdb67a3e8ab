"""The application, for a WSGI server."""

import gc
import os
import sys
from functools import cache
from typing import Any

from django.core.signals import request_finished
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "uncalc.settings")
application = get_wsgi_application()


@cache
def _freeze(modules: int) -> None:
    """Loaded libraries are never garbage, and searching through them takes longer than any page."""
    gc.collect()
    gc.freeze()


def _freeze_new_modules(**details: Any) -> None:
    _freeze(len(sys.modules))


request_finished.connect(_freeze_new_modules)
