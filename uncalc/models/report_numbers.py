"""Report numbers that outlive their database, so that after a restore none names a second report."""

from collections.abc import Mapping
from itertools import count

from django.db import connection, models, transaction

from uncalc.models.estimates import Estimate, key_in, report_number
from uncalc.models.records import Record


class ReservedNumber(models.Model):
    """A number that a replaced database had issued, and whose record the restored one lacks."""

    number = models.CharField(max_length=40, unique=True)
    fingerprint = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.number


def issued_numbers() -> dict[str, str]:
    """Return the fingerprint of every report by its number, reserved ones included.

    It reads a database of any release, since one that is about to be replaced may not have been upgraded.
    """
    tables = connection.introspection.table_names()
    if Record._meta.db_table not in tables:
        return {}
    is_current = ReservedNumber._meta.db_table in tables
    numbers = dict(ReservedNumber.objects.values_list("number", "fingerprint")) if is_current else {}
    parts = ["pk", "estimate__created_at", *["estimate__number_suffix"] * is_current]
    for fingerprint, *number in Record.objects.values_list("fingerprint", *parts):
        numbers[report_number(*number)] = fingerprint
    return numbers


@transaction.atomic
def reserve(numbers: Mapping[str, str]) -> list[str]:
    """Keep these numbers, from `issued_numbers`, from naming any other report.

    New estimates are numbered after them, and a draft or submission that bears one gains a suffix.
    Return those that the restored database has itself issued to a different report, which cannot be mended.
    """
    held = issued_numbers()
    ReservedNumber.objects.bulk_create(
        ReservedNumber(number=number, fingerprint=fingerprint)
        for number, fingerprint in numbers.items()
        if number not in held
    )
    taken = {*held, *numbers}
    for estimate in Estimate.objects.filter(record=None).only("created_at", "number_suffix"):
        if estimate.number in taken:
            free = (n for n in count(2) if report_number(estimate.pk, estimate.created_at, n) not in taken)
            Estimate.objects.filter(pk=estimate.pk).update(number_suffix=next(free))
    if last := max((key_in(number) or 0 for number in taken), default=0):
        _number_estimates_after(last)
    return sorted(
        number for number, fingerprint in numbers.items() if held.get(number, fingerprint) != fingerprint
    )


def _number_estimates_after(last: int) -> None:
    table = Estimate._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("UPDATE sqlite_sequence SET seq = max(seq, %s) WHERE name = %s", [last, table])
            if not cursor.rowcount:
                cursor.execute("INSERT INTO sqlite_sequence (seq, name) VALUES (%s, %s)", [last, table])
        else:
            sequence = "pg_get_serial_sequence(%s, 'id')"
            cursor.execute(
                f"SELECT setval({sequence}, greatest(%s, nextval({sequence}) - 1))", [table, last, table]
            )
