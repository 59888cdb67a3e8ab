from extension import stalling  # noqa: F401
from uncalc.settings import *  # noqa: F403
from uncalc.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "extension"]
