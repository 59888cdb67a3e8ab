import io
from datetime import UTC, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from tests.views.accounts.support import filled
from uncalc.errors import InputError
from uncalc.models.history import HistoryEntry
from uncalc.models.laboratory import Laboratory
from uncalc.services.accounts.laboratory import logo_png


def picture(kind, size=(40, 20), mode="RGB", colour=0, **options):
    file = io.BytesIO()
    Image.new(mode, size, colour).save(file, kind, **options)
    return file.getvalue()


def logo(data):
    return Image.open(io.BytesIO(logo_png(io.BytesIO(data))))


@pytest.fixture
def save(client, administrator):
    client.force_login(administrator)
    return lambda **changes: client.post(
        "/laboratory/", filled(client.get("/laboratory/"), **{"name": "River Lab", **changes})
    )


def test_changes_are_stored_with_before_and_after(save):
    save()
    save(address="1 Weir Road\r\nMillbrook", paper="Letter", review_months=6, self_approval=True)
    assert HistoryEntry.objects.first().changes == [
        ["Address", "", "1 Weir Road\nMillbrook"],
        ["Paper", "A4", "Letter"],
        ["Months between reviews", "12", "6"],
        ["People may approve their own work", "No", "Yes"],
    ]
    save()
    assert HistoryEntry.objects.count() == 2
    assert Laboratory.current().self_approval


def test_a_stale_form_overwrites_nothing(save):
    assert "Someone else changed" in save(version="earlier").text
    assert Laboratory.current().name == ""


def test_logo_stays_until_removed(save):
    save(logo=SimpleUploadedFile("logo.jpg", picture("JPEG", (3000, 600)) + b"trailing text"))
    save(paper="Letter")
    stored = bytes(Laboratory.current().logo)
    assert (Image.open(io.BytesIO(stored)).format, Image.open(io.BytesIO(stored)).size) == ("PNG", (900, 180))
    assert b"trailing" not in stored
    assert "not a PNG" in save(logo=SimpleUploadedFile("logo.png", b"<svg/>")).text
    save(remove_logo=True)
    assert not Laboratory.current().logo


def test_logo_keeps_its_look():
    assert logo(picture("PNG", mode="I;16", colour=128 * 257)).getpixel((0, 0)) == (128, 128, 128, 255)
    assert logo(picture("JPEG", mode="CMYK")).getpixel((0, 0)) == (255, 255, 255, 255)
    assert logo(picture("GIF", mode="P", transparency=0)).getpixel((0, 0))[3] == 0
    turned = Image.Exif()
    turned[0x0112] = 6
    assert logo(picture("JPEG", exif=turned)).size == (20, 40)


def test_a_huge_picture_is_refused_by_its_limit():
    with pytest.raises(InputError, match="40 million pixels"):
        logo(picture("PNG", (7000, 7000), "1"))


@given(
    st.sampled_from(["PNG", "JPEG", "GIF", "WEBP"]), st.integers(0, 200), st.binary(max_size=4), st.booleans()
)
def test_a_damaged_picture_gives_a_png_or_a_refusal(kind, place, damage, cut):
    whole = picture(kind)
    try:
        assert logo(whole[:place] + damage + (b"" if cut else whole[place + len(damage) :])).format == "PNG"
    except InputError as error:
        assert "picture" in str(error)


def test_pages_show_the_laboratorys_time(client, save, analyst):
    analyst.last_login = datetime(2025, 7, 1, 2, 30, tzinfo=UTC)
    analyst.save()
    save(time_zone="America/Toronto")
    assert "2025-06-30 22:30 EDT" in client.get("/people/").text
    assert timezone.get_current_timezone_name() == "UTC"
