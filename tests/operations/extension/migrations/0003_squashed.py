from importlib import import_module

from django.db import migrations

STEPS = ["0001_initial", "0002_label"]


class Migration(migrations.Migration):
    replaces = [("extension", step) for step in STEPS]
    dependencies = [("uncalc", "0001_initial")]
    operations = [
        operation
        for step in STEPS
        for operation in import_module(f"extension.migrations.{step}").Migration.operations
    ]
