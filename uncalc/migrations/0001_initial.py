import django.contrib.auth.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "username",
                    models.CharField(
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        help_text="As it should appear on reports.", max_length=150, verbose_name="full name"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("analyst", "Analyst"),
                            ("qa_manager", "QA manager"),
                            ("assessor", "Assessor"),
                        ],
                        max_length=20,
                    ),
                ),
                ("is_administrator", models.BooleanField(default=False)),
                ("is_active", models.BooleanField(default=True)),
                ("access_ends", models.DateField(blank=True, help_text="The last day of access.", null=True)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Analyte",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("key", models.TextField(editable=False, unique=True)),
            ],
            options={
                "ordering": ["key"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Estimate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("method", models.CharField(max_length=30)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("submitted", "Submitted"),
                            ("approved", "Approved"),
                            ("superseded", "Superseded"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="draft",
                        max_length=20,
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, help_text="Rises with every change.")),
                (
                    "settings",
                    models.JSONField(
                        default=dict, help_text="The choices that belong to no series, as entered."
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("changed_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "headline",
                    models.TextField(blank=True, help_text="Empty while the entries give no estimate."),
                ),
                ("basis", models.CharField(blank=True, max_length=10)),
                ("expanded", models.FloatField(null=True)),
                ("bias", models.FloatField(null=True)),
                ("warnings", models.PositiveIntegerField(default=0)),
                (
                    "prepared_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FieldOfTesting",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "target",
                    models.JSONField(blank=True, help_text="The `target` of its input documents.", null=True),
                ),
                (
                    "retired",
                    models.BooleanField(
                        db_default=False, default=False, help_text="Out of the annual review."
                    ),
                ),
                (
                    "analyte",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fields",
                        to="uncalc.analyte",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "fields of testing",
            },
        ),
        migrations.CreateModel(
            name="Import",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("preview", "Not imported"), ("imported", "Imported"), ("undone", "Undone")],
                        default="preview",
                        max_length=20,
                    ),
                ),
                (
                    "version",
                    models.PositiveIntegerField(
                        default=1, help_text="Rises with each change of the mapping."
                    ),
                ),
                ("who", models.TextField()),
                ("uploaded_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("imported_at", models.DateTimeField(null=True)),
                ("mapping", models.JSONField(default=dict)),
                ("account", models.TextField(blank=True, help_text="What became of every row, as JSON.")),
                ("used", models.PositiveIntegerField(default=0)),
                ("repeated", models.PositiveIntegerField(default=0)),
                ("left_out", models.PositiveIntegerField(default=0)),
                ("not_qc", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Matrix",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("key", models.TextField(editable=False, unique=True)),
            ],
            options={
                "verbose_name_plural": "matrices",
                "ordering": ["key"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="SavedMapping",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("signature", models.CharField(max_length=32, unique=True)),
                ("mapping", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="Technology",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("key", models.TextField(editable=False, unique=True)),
            ],
            options={
                "verbose_name_plural": "technologies",
                "ordering": ["key"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="LogDraft",
            fields=[
                (
                    "estimate",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="uncalc.estimate",
                    ),
                ),
                (
                    "version",
                    models.PositiveIntegerField(
                        help_text="The estimate's, while nobody has changed it by hand."
                    ),
                ),
                ("fingerprint", models.CharField(max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name="Record",
            fields=[
                (
                    "estimate",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="record",
                        serialize=False,
                        to="uncalc.estimate",
                    ),
                ),
                ("analyte", models.TextField()),
                ("matrix", models.TextField()),
                ("technology", models.TextField()),
                ("prepared_by_name", models.TextField()),
                ("submitted_at", models.DateTimeField()),
                ("approved_by_name", models.TextField()),
                ("approved_at", models.DateTimeField()),
                (
                    "own_work",
                    models.BooleanField(default=False, help_text="The approver also worked on the estimate."),
                ),
                ("justification", models.TextField(blank=True)),
                ("software", models.CharField(max_length=40)),
                ("fingerprint", models.CharField(db_index=True, max_length=64)),
                ("input", models.TextField()),
                ("output", models.TextField()),
                (
                    "approved_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Watch",
            fields=[
                (
                    "estimate",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="watch",
                        serialize=False,
                        to="uncalc.estimate",
                    ),
                ),
                (
                    "data_end",
                    models.DateField(
                        help_text="Results analysed after this day are later than the estimate."
                    ),
                ),
                (
                    "tested",
                    models.BooleanField(default=False, help_text="Whether there are any later results."),
                ),
                (
                    "evidence",
                    models.FloatField(
                        default=1, help_text="How many times likelier they are under a change."
                    ),
                ),
                ("mark", models.CharField(blank=True, help_text="clear, possible, or empty.", max_length=10)),
                ("statement", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="ImportedField",
            fields=[
                (
                    "field",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="uncalc.fieldoftesting",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="estimate",
            name="field",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="estimates",
                to="uncalc.fieldoftesting",
            ),
        ),
        migrations.CreateModel(
            name="HistoryEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ("who", models.TextField(help_text="The person's name at the time, or the command.")),
                ("action", models.CharField(max_length=60)),
                ("subject", models.TextField(help_text="What was changed, by its name at the time.")),
                ("reason", models.TextField(blank=True)),
                (
                    "changes",
                    models.JSONField(default=list, help_text="A list of [what, before, after], all text."),
                ),
                (
                    "estimate",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="history",
                        to="uncalc.estimate",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "history entries",
                "ordering": ["-at", "-id"],
            },
        ),
        migrations.CreateModel(
            name="ImportFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.TextField()),
                ("size", models.PositiveBigIntegerField(default=0)),
                ("sha256", models.CharField(db_index=True, max_length=64)),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="files", to="uncalc.import"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="FilePart",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("content", models.BinaryField()),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="parts",
                        to="uncalc.importfile",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("work", models.CharField(max_length=20)),
                ("arguments", models.JSONField(default=dict)),
                ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "task",
                    models.CharField(
                        blank=True, help_text="Empty if it ran within the request.", max_length=64
                    ),
                ),
                ("progress", models.TextField(blank=True)),
                ("finished_at", models.DateTimeField(null=True)),
                ("problems", models.JSONField(default=list)),
                ("outcome", models.JSONField(null=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="import",
            name="job",
            field=models.ForeignKey(
                help_text="The latest.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="uncalc.job",
            ),
        ),
        migrations.CreateModel(
            name="Laboratory",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200)),
                ("address", models.TextField(blank=True, max_length=500)),
                ("accreditation_number", models.CharField(blank=True, max_length=100)),
                ("logo", models.BinaryField(blank=True, default=b"", help_text="A PNG image.")),
                (
                    "paper",
                    models.CharField(
                        choices=[("A4", "A4"), ("Letter", "Letter")], default="A4", max_length=10
                    ),
                ),
                ("self_approval", models.BooleanField(default=False)),
                ("review_months", models.PositiveSmallIntegerField(default=12)),
                (
                    "time_zone",
                    models.CharField(blank=True, help_text="Empty for the server's own.", max_length=64),
                ),
            ],
            options={
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_laboratory")],
            },
        ),
        migrations.CreateModel(
            name="MajorChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("personnel", "Personnel"),
                            ("instrument", "Instrument"),
                            ("procedure", "Procedure"),
                        ],
                        max_length=20,
                    ),
                ),
                ("description", models.TextField()),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("fields", models.ManyToManyField(related_name="major_changes", to="uncalc.fieldoftesting")),
                (
                    "recorded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-recorded_at"],
            },
        ),
        migrations.AddField(
            model_name="fieldoftesting",
            name="matrix",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="fields", to="uncalc.matrix"
            ),
        ),
        migrations.CreateModel(
            name="Narrowing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "clean_matrix",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="uncalc.matrix"
                    ),
                ),
                (
                    "matrix",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="uncalc.matrix"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="QCSeries",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=60)),
                ("position", models.PositiveIntegerField(default=0)),
                ("form", models.CharField(max_length=60)),
                ("figures", models.JSONField(default=dict)),
                ("points", models.JSONField(default=list)),
                (
                    "estimate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="series",
                        to="uncalc.estimate",
                    ),
                ),
            ],
            options={
                "verbose_name": "QC series",
                "verbose_name_plural": "QC series",
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="Spelling",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("part", models.CharField(help_text="analyte, matrix or technology", max_length=20)),
                ("key", models.TextField()),
                ("named", models.BigIntegerField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("part", "key"), name="one_meaning_per_spelling")
                ],
            },
        ),
        migrations.CreateModel(
            name="QCResult",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=20)),
                ("code", models.TextField()),
                (
                    "analysed",
                    models.BigIntegerField(
                        help_text="Seconds from 1970, by the laboratory's clock.", null=True
                    ),
                ),
                ("result", models.FloatField(null=True)),
                ("reference", models.FloatField(null=True)),
                ("parent", models.FloatField(null=True)),
                ("recovery", models.FloatField(null=True)),
                ("quantitation_limit", models.FloatField(null=True)),
                ("units", models.TextField()),
                ("non_detect", models.BooleanField()),
                ("parent_non_detect", models.BooleanField()),
                ("surrogate", models.BooleanField()),
                ("sample_id", models.TextField()),
                ("note", models.TextField()),
                ("sheet", models.TextField()),
                ("row", models.PositiveIntegerField()),
                (
                    "key",
                    models.CharField(help_text="The same for every copy of one measurement.", max_length=40),
                ),
                (
                    "repeated",
                    models.BooleanField(
                        help_text="A spare copy, which counts if the other's import is undone."
                    ),
                ),
                ("left_out", models.TextField(help_text="Why the import left it out, if it did.")),
                (
                    "excluded",
                    models.TextField(help_text="Why it is not used: the import's reason, or a person's."),
                ),
                (
                    "judgement",
                    models.TextField(help_text="Who last excluded it or put it back, when and why."),
                ),
                (
                    "analyte",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="uncalc.analyte",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="results",
                        to="uncalc.importfile",
                    ),
                ),
                (
                    "matrix",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="uncalc.matrix",
                    ),
                ),
                (
                    "technology",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="uncalc.technology",
                    ),
                ),
            ],
            options={
                "verbose_name": "QC result",
            },
        ),
        migrations.AddField(
            model_name="fieldoftesting",
            name="technology",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="fields", to="uncalc.technology"
            ),
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("analyst", "Analyst"),
                            ("qa_manager", "QA manager"),
                            ("assessor", "Assessor"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "sha256",
                    models.CharField(
                        help_text="Of the secret, which is not stored.", max_length=64, unique=True
                    ),
                ),
                ("made_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "access_ends",
                    models.DateField(blank=True, help_text="The last day on which it works.", null=True),
                ),
                ("last_used", models.DateField(null=True)),
                ("revoked_at", models.DateTimeField(null=True)),
                (
                    "made_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="IssuedReport",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="report",
                        serialize=False,
                        to="uncalc.record",
                    ),
                ),
                ("sha256", models.CharField(db_index=True, max_length=64)),
                ("content", models.BinaryField()),
            ],
        ),
        migrations.AddField(
            model_name="record",
            name="supersedes",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="successor",
                to="uncalc.estimate",
            ),
        ),
        migrations.AddIndex(
            model_name="estimate",
            index=models.Index(fields=["status", "-changed_at"], name="uncalc_esti_status_5aba34_idx"),
        ),
        migrations.AddConstraint(
            model_name="estimate",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "approved")), fields=("field",), name="one_estimate_in_force"
            ),
        ),
        migrations.AddConstraint(
            model_name="estimate",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("status__in", ["draft", "submitted", "approved", "superseded", "withdrawn"])
                ),
                name="known_status",
            ),
        ),
        migrations.AddConstraint(
            model_name="narrowing",
            constraint=models.UniqueConstraint(fields=("matrix", "clean_matrix"), name="one_narrowing"),
        ),
        migrations.AddConstraint(
            model_name="qcseries",
            constraint=models.UniqueConstraint(fields=("estimate", "key"), name="one_series_per_key"),
        ),
        migrations.AddIndex(
            model_name="qcresult",
            index=models.Index(fields=["analyte", "technology"], name="results_of_a_test"),
        ),
        migrations.AddIndex(
            model_name="qcresult",
            index=models.Index(
                condition=models.Q(("surrogate", True)), fields=["technology"], name="surrogates"
            ),
        ),
        migrations.AddConstraint(
            model_name="qcresult",
            constraint=models.UniqueConstraint(
                condition=models.Q(("repeated", False)), fields=("key",), name="each_measurement_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="fieldoftesting",
            constraint=models.UniqueConstraint(
                fields=("analyte", "matrix", "technology"), name="one_field_per_triple"
            ),
        ),
    ]
