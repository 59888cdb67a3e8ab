from django.db import migrations, models


def seed_and_guard(apps, editor):
    apps.get_model("extension", "Record").objects.create(text="seeded")
    if editor.connection.vendor == "sqlite":
        for action in ("INSERT", "UPDATE", "DELETE"):
            editor.execute(
                f"CREATE TRIGGER no_{action} BEFORE {action} ON extension_frozen "
                "BEGIN SELECT RAISE(ABORT, 'frozen'); END"
            )
    else:
        editor.execute(
            "CREATE FUNCTION refuse() RETURNS trigger AS $$BEGIN RAISE 'frozen'; END$$ LANGUAGE plpgsql"
        )
        editor.execute(
            "CREATE TRIGGER guard BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON extension_frozen "
            "EXECUTE FUNCTION refuse()"
        )


def freeze_a_row(apps, editor):
    apps.get_model("extension", "Frozen").objects.create()


class Migration(migrations.Migration):
    dependencies = [("uncalc", "0001_initial")]
    operations = [
        migrations.CreateModel("Frozen", [("id", models.BigAutoField(primary_key=True))]),
        migrations.CreateModel("Batch", [("id", models.UUIDField(primary_key=True))]),
        migrations.CreateModel(
            "Record",
            [
                ("id", models.BigAutoField(primary_key=True)),
                ("text", models.TextField()),
                ("number", models.FloatField(null=True)),
                ("whole", models.BigIntegerField(null=True)),
                ("flag", models.BooleanField(null=True)),
                ("decimal", models.DecimalField(max_digits=12, decimal_places=4, null=True)),
                ("moment", models.DateTimeField(null=True)),
                ("stamped", models.DateTimeField(auto_now=True)),
                ("day", models.DateField(null=True)),
                ("clock", models.TimeField(null=True)),
                ("span", models.DurationField(null=True)),
                ("document", models.JSONField(null=True)),
                ("file", models.BinaryField(null=True)),
                ("batch", models.ForeignKey("extension.Batch", models.PROTECT, null=True, related_name="+")),
                ("next", models.ForeignKey("extension.Record", models.PROTECT, null=True)),
                ("batches", models.ManyToManyField("extension.Batch")),
            ],
        ),
        migrations.RunPython(freeze_a_row),
        migrations.RunPython(seed_and_guard),
    ]
