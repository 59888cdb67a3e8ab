"""Give history entries a code, and take the last full stop off names' keys."""

from typing import Any

from django.db import migrations, models


def shorten_keys(apps: Any, schema_editor: Any) -> None:
    """Merge nothing: a name whose shorter key is taken keeps the key that it has."""
    for name in ("Analyte", "Matrix", "Technology"):
        rows = apps.get_model("uncalc", name).objects
        for pk, key in rows.filter(key__endswith=".").order_by("pk").values_list("pk", "key"):
            if not rows.filter(key=key.rstrip(".")).exists():
                rows.filter(pk=pk).update(key=key.rstrip("."))


class Migration(migrations.Migration):
    dependencies = [("uncalc", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="historyentry",
            name="code",
            field=models.CharField(
                blank=True, db_default="", help_text="Empty in entries from 0.1.0.", max_length=40
            ),
        ),
        migrations.RunPython(shorten_keys, migrations.RunPython.noop),
    ]
