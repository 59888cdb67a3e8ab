"""Mark what 0.1.0 imported, and drop the two reasons that are now worked out when results are loaded."""

from typing import Any

from django.db import migrations

WORKED_OUT = (
    "it is a non-detect with no reported recovery",
    "it has no true value or amount spiked, and no recovery",
)


def forwards(apps: Any, schema_editor: Any) -> None:
    database = schema_editor.connection.alias
    imports = apps.get_model("uncalc", "Import").objects.using(database)
    imports.exclude(state="preview").update(rules=1)
    results = apps.get_model("uncalc", "QCResult").objects.using(database)
    results.filter(left_out__in=WORKED_OUT, judgement="").update(left_out="", excluded="")


class Migration(migrations.Migration):
    dependencies = [("uncalc", "0007_result_identity_and_corrections")]

    operations = [migrations.RunPython(forwards, migrations.RunPython.noop)]
