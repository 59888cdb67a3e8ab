import os
import time
from pathlib import Path

from django.utils import timezone
from django_tasks import task


@task()
def wait_in(folder):
    """Say which process this is, and work until told to finish."""
    Path(folder, "partial").write_text(f"{os.getpid()} {timezone.get_current_timezone_name()}")
    Path(folder, "partial").replace(Path(folder, "started"))
    while not Path(folder, "finish").exists():
        time.sleep(0.05)
