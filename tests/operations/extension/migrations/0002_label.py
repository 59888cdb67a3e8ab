from django.db import migrations, models
from django.db.models.functions import Length


def measure(apps, editor):
    apps.get_model("extension", "Record").objects.update(length=Length("label"))


class Migration(migrations.Migration):
    dependencies = [("extension", "0001_initial")]
    operations = [
        migrations.RenameField("Record", "text", "label"),
        migrations.AddField("Record", "length", models.IntegerField(default=0)),
        migrations.RunPython(measure),
    ]
