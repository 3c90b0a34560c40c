import django.core.validators
import simple_history.models
from django.db import migrations, models

import tariffs.models.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="AdvancePlan",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField(verbose_name="from")),
                ("end_date", models.DateField(verbose_name="up to and including")),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("last_year", "Last year's use"),
                            ("expected", "Expected use"),
                            ("standard", "Standard use"),
                        ],
                        max_length=10,
                        verbose_name="rests on",
                    ),
                ),
                ("amounts", models.JSONField(help_text="The net amount a month, by VAT class.")),
                ("explanation", models.JSONField()),
                ("versions", models.JSONField(default=list)),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="BilledPeriod",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField(verbose_name="from")),
                ("end_date", models.DateField(verbose_name="up to and including")),
                ("kind", models.CharField(choices=[("advance", "Advance"), ("use", "Use")], max_length=10)),
            ],
        ),
        migrations.CreateModel(
            name="HistoricalAdvancePlan",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("start_date", models.DateField(verbose_name="from")),
                ("end_date", models.DateField(verbose_name="up to and including")),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("last_year", "Last year's use"),
                            ("expected", "Expected use"),
                            ("standard", "Standard use"),
                        ],
                        max_length=10,
                        verbose_name="rests on",
                    ),
                ),
                ("amounts", models.JSONField(help_text="The net amount a month, by VAT class.")),
                ("explanation", models.JSONField()),
                ("versions", models.JSONField(default=list)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical advance plan",
                "verbose_name_plural": "historical advance plans",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalNumberSeries",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        blank=True,
                        choices=[("advance", "Advance"), ("settlement", "Settlement")],
                        help_text="Empty: all other kinds.",
                        max_length=12,
                    ),
                ),
                (
                    "prefix",
                    models.CharField(
                        db_index=True,
                        max_length=24,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[-\\w.]*[-_.A-Za-z]\\Z", "Use letters, digits and dashes, and end in no digit."
                            )
                        ],
                    ),
                ),
                (
                    "digits",
                    models.PositiveSmallIntegerField(
                        default=6, validators=[django.core.validators.MaxValueValidator(12)]
                    ),
                ),
                (
                    "first_counter",
                    models.PositiveBigIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000000000000),
                        ],
                        verbose_name="first number",
                    ),
                ),
                ("issued", models.PositiveBigIntegerField(default=0, editable=False)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical number series",
                "verbose_name_plural": "historical number series",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalRun",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("start_date", models.DateField(verbose_name="from")),
                ("end_date", models.DateField(verbose_name="up to and including")),
                (
                    "kind",
                    models.CharField(choices=[("advance", "Advance"), ("settlement", "Settlement")], max_length=12),
                ),
                ("issue_date", models.DateField()),
                ("draft", models.BooleanField(default=False)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("finished", "Finished"),
                            ("failed", "Failed"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("error", models.TextField(blank=True)),
                ("already_billed", models.PositiveIntegerField(default=0)),
                ("not_due", models.PositiveIntegerField(default=0, verbose_name="year not over")),
                ("schedule_key", models.CharField(db_index=True, editable=False, max_length=60, null=True)),
                ("started_at", models.DateTimeField()),
                ("finished_at", models.DateTimeField(null=True)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical run",
                "verbose_name_plural": "historical runs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSchedule",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "advance_day",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="The day on which each month's advances are billed.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(28),
                        ],
                    ),
                ),
                (
                    "settlement_day",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="The day of each month on which the years and contracts that have ended are settled.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(28),
                        ],
                    ),
                ),
                (
                    "draft",
                    models.BooleanField(
                        default=False, help_text="Staff review and issue them.", verbose_name="drafts only"
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical schedule",
                "verbose_name_plural": "historical schedules",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Invoice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField(verbose_name="from")),
                ("end_date", models.DateField(verbose_name="up to and including")),
                (
                    "kind",
                    models.CharField(choices=[("advance", "Advance"), ("settlement", "Settlement")], max_length=12),
                ),
                ("customer_number", models.CharField(max_length=40)),
                ("connection_code", models.CharField(max_length=40, verbose_name="connection")),
                ("number", models.CharField(max_length=40, null=True, unique=True)),
                ("counter", models.PositiveBigIntegerField(null=True)),
                ("issue_date", models.DateField(db_index=True, null=True)),
                ("due_date", models.DateField(null=True)),
                ("issued_at", models.DateTimeField(null=True)),
                ("currency", models.CharField(max_length=3)),
                ("net", tariffs.models.fields.MoneyField(decimal_places=2, max_digits=17)),
                ("vat", tariffs.models.fields.MoneyField(decimal_places=2, max_digits=17, verbose_name="VAT")),
                ("gross", tariffs.models.fields.MoneyField(decimal_places=2, max_digits=17)),
                ("readings", models.JSONField(default=list, help_text="The meter values between which it bills.")),
                ("basis", models.JSONField(help_text="All that is needed to compute it again.")),
                ("rules_version", models.PositiveSmallIntegerField()),
                ("seal", models.CharField(blank=True, help_text="A hash of what was issued.", max_length=64)),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="InvoiceLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField(verbose_name="from")),
                ("end_date", models.DateField(verbose_name="up to and including")),
                ("position", models.PositiveIntegerField()),
                ("charge", models.CharField(max_length=60)),
                ("label", tariffs.models.fields.WordsField()),
                ("quantity", tariffs.models.fields.ExactDecimalField()),
                ("unit", models.CharField(blank=True, max_length=60)),
                ("price", tariffs.models.fields.ExactDecimalField()),
                ("net", tariffs.models.fields.MoneyField(decimal_places=2, max_digits=17)),
                ("vat_class", models.CharField(max_length=60, verbose_name="VAT class")),
                ("vat_percent", tariffs.models.fields.ExactDecimalField(verbose_name="VAT (%)")),
                ("explanation", models.JSONField()),
                ("versions", models.JSONField(default=list)),
                ("account", models.CharField(blank=True, max_length=60)),
            ],
            options={
                "ordering": ["invoice_id", "position"],
            },
        ),
        migrations.CreateModel(
            name="InvoiceVat",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("percent", tariffs.models.fields.ExactDecimalField()),
                ("net", tariffs.models.fields.MoneyField(decimal_places=2, max_digits=17)),
                ("vat", tariffs.models.fields.MoneyField(decimal_places=2, max_digits=17, verbose_name="VAT")),
            ],
        ),
        migrations.CreateModel(
            name="NumberSeries",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        blank=True,
                        choices=[("advance", "Advance"), ("settlement", "Settlement")],
                        help_text="Empty: all other kinds.",
                        max_length=12,
                    ),
                ),
                (
                    "prefix",
                    models.CharField(
                        max_length=24,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[-\\w.]*[-_.A-Za-z]\\Z", "Use letters, digits and dashes, and end in no digit."
                            )
                        ],
                    ),
                ),
                (
                    "digits",
                    models.PositiveSmallIntegerField(
                        default=6, validators=[django.core.validators.MaxValueValidator(12)]
                    ),
                ),
                (
                    "first_counter",
                    models.PositiveBigIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000000000000),
                        ],
                        verbose_name="first number",
                    ),
                ),
                ("issued", models.PositiveBigIntegerField(default=0, editable=False)),
            ],
            options={
                "verbose_name_plural": "number series",
                "ordering": ["prefix"],
            },
        ),
        migrations.CreateModel(
            name="PriceCopy",
            fields=[
                ("digest", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("content", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField(verbose_name="from")),
                ("end_date", models.DateField(verbose_name="up to and including")),
                (
                    "kind",
                    models.CharField(choices=[("advance", "Advance"), ("settlement", "Settlement")], max_length=12),
                ),
                ("issue_date", models.DateField()),
                ("draft", models.BooleanField(default=False)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("finished", "Finished"),
                            ("failed", "Failed"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("error", models.TextField(blank=True)),
                ("already_billed", models.PositiveIntegerField(default=0)),
                ("not_due", models.PositiveIntegerField(default=0, verbose_name="year not over")),
                ("schedule_key", models.CharField(editable=False, max_length=60, null=True, unique=True)),
                ("started_at", models.DateTimeField()),
                ("finished_at", models.DateTimeField(null=True)),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="RunItem",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("chunk", models.PositiveIntegerField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("drafted", "Drafted"),
                            ("issued", "Issued"),
                            ("held", "Held"),
                            ("skipped", "Skipped"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                ("warning", models.TextField(blank=True)),
                (
                    "approved",
                    models.BooleanField(
                        default=False, help_text="Its drafts may be issued if nothing has changed since."
                    ),
                ),
            ],
            options={
                "verbose_name": "run result",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Schedule",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "advance_day",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="The day on which each month's advances are billed.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(28),
                        ],
                    ),
                ),
                (
                    "settlement_day",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="The day of each month on which the years and contracts that have ended are settled.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(28),
                        ],
                    ),
                ),
                (
                    "draft",
                    models.BooleanField(
                        default=False, help_text="Staff review and issue them.", verbose_name="drafts only"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="WhatIf",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField(verbose_name="from")),
                ("end_date", models.DateField(verbose_name="up to and including")),
                (
                    "revision",
                    models.CharField(
                        help_text="Of the version's content, to tell when it has changed since.", max_length=64
                    ),
                ),
                (
                    "prices",
                    models.JSONField(
                        help_text="The version as it was at the start, since a draft can be edited meanwhile."
                    ),
                ),
                ("planned", models.BooleanField(default=False)),
                ("error", models.TextField(blank=True)),
                ("started_at", models.DateTimeField()),
            ],
            options={
                "verbose_name": "what-if",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="WhatIfItem",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("chunk", models.PositiveIntegerField()),
                ("done", models.BooleanField(default=False)),
                ("before", tariffs.models.fields.MoneyField(decimal_places=2, max_digits=17, null=True)),
                ("after", tariffs.models.fields.MoneyField(decimal_places=2, max_digits=17, null=True)),
                ("charges", models.JSONField(default=dict, help_text="For each charge: before and after.")),
                ("problem_before", models.TextField(blank=True)),
                ("problem_after", models.TextField(blank=True)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
    ]
