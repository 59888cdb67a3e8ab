"""The laboratory's settings."""

import hashlib
import io
import json
from collections.abc import Mapping
from datetime import tzinfo
from typing import IO, Any
from zoneinfo import ZoneInfo

from django.db import transaction
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.models.accounts import Permission, User
from uncalc.models.history import Action
from uncalc.models.laboratory import Laboratory
from uncalc.services import history
from uncalc.services.permissions import require

LOGO_BYTES = 10 * 1000**2
LOGO_PIXELS = 40_000_000
LOGO_BOX = (900, 300)


def time_zone() -> tzinfo:
    name = Laboratory.objects.values_list("time_zone", flat=True).first()
    try:
        return ZoneInfo(name) if name else timezone.get_default_timezone()
    except KeyError:
        # Restored from a computer that knows more zones than this one.
        return timezone.get_default_timezone()


def lock() -> Laboratory:
    """Make changes to accounts and settings take turns, until the transaction ends."""
    Laboratory.objects.get_or_create(pk=1)
    return Laboratory.objects.select_for_update().get()


def lock_as(administrator: User) -> Laboratory:
    """Lock as `lock` does, and check that the person is an administrator still."""
    laboratory = lock()
    require(User.objects.get(pk=administrator.pk), Permission.ADMINISTER)
    return laboratory


def describe(laboratory: Laboratory) -> dict[str, str]:
    return {
        "Name": laboratory.name,
        "Address": laboratory.address,
        "Accreditation number": laboratory.accreditation_number,
        "Logo": f"Image {hashlib.sha256(laboratory.logo).hexdigest()[:12]}" if laboratory.logo else "",
        "Paper": laboratory.paper,
        "Time zone": laboratory.time_zone,
        "Months between reviews": str(laboratory.review_months),
        "People may approve their own work": "Yes" if laboratory.self_approval else "No",
    }


def version_of(description: Mapping[str, str]) -> str:
    """Return what a form carries, to show which state of a person or of the settings it was filled from."""
    return hashlib.sha256(json.dumps(description).encode()).hexdigest()[:16]


def check_version(description: Mapping[str, str], seen: str) -> None:
    if version_of(description) != seen:
        raise InputError.at(
            "",
            "Someone else changed this while you had it open, so nothing was saved. "
            "Open the page in a new tab to see it as it is now, and make your change there.",
        )


@transaction.atomic
def change(actor: User, values: Mapping[str, Any], *, version: str, reason: str = "") -> None:
    laboratory = lock_as(actor)
    before = describe(laboratory)
    check_version(before, version)
    for name, value in values.items():
        setattr(laboratory, name, value)
    if changes := history.differences(before, describe(laboratory)):
        laboratory.save()
        history.record(
            actor, Action("laboratory.changed", "Changed settings"), "The laboratory", changes, reason=reason
        )


def logo_png(file: IO[bytes]) -> bytes:
    """Return a picture, drawn afresh as a small PNG so that nothing else in the file reaches a report."""
    from PIL import Image, ImageOps

    data = file.read(LOGO_BYTES + 1)
    if len(data) > LOGO_BYTES:
        raise InputError.at("", f"The file is larger than the limit of {LOGO_BYTES // 1000**2} MB.")
    too_many = InputError.at("", f"The picture is over the limit of {LOGO_PIXELS // 10**6} million pixels.")
    try:
        with Image.open(io.BytesIO(data), formats=["PNG", "JPEG", "GIF", "BMP", "WEBP"]) as given:
            if given.width * given.height > LOGO_PIXELS:
                raise too_many
            picture = ImageOps.exif_transpose(given)
            if picture.mode.startswith("I"):
                # Converting 16-bit greys would clip them to white.
                picture = picture.point(lambda grey: grey / 257)
            picture = picture.convert("RGBA")
    except (InputError, Image.DecompressionBombError):
        raise too_many from None
    except (OSError, ValueError, SyntaxError):
        raise InputError.at(
            "", "The file is not a PNG, JPEG, GIF, BMP or WebP picture, or is damaged."
        ) from None
    picture.thumbnail(LOGO_BOX, Image.Resampling.LANCZOS)
    picture.info.clear()
    written = io.BytesIO()
    picture.save(written, "PNG", optimize=True)
    return written.getvalue()
