"""A record's fingerprint, which anyone can work out again from its attachment."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any


def fingerprint_of(attachment: Mapping[str, Any]) -> str:
    """SHA-256 of every key but `fingerprint`, as ASCII JSON with sorted keys and no spaces."""
    content = {key: value for key, value in attachment.items() if key != "fingerprint"}
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()
