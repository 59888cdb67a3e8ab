"""The secret key, generated once for each data folder."""

import os
import secrets
import tempfile
from functools import cache
from pathlib import Path


@cache
def secret_key(folder: Path) -> str:
    path = folder / "secret.key"
    if not path.exists():
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Linked into place whole, so that processes starting together all read the same key.
        descriptor, written = tempfile.mkstemp(dir=folder)
        with os.fdopen(descriptor, "w") as file:
            file.write(secrets.token_urlsafe(50))
            file.flush()
            os.fsync(descriptor)
        try:
            os.link(written, path)
        except OSError:
            # Another process was first, or the disk has no hard links.
            if not path.exists():
                Path(written).replace(path)
        Path(written).unlink(missing_ok=True)
    return path.read_text().strip()
