import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import tariffs.models.fields
import tariffs.models.validators


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("billing", "0001_initial"),
        ("customers", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ContractToCheck",
            fields=[
                (
                    "contract",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="customers.contract",
                    ),
                ),
                ("since_date", models.DateField(help_text="No earlier day can be affected.")),
            ],
        ),
        migrations.CreateModel(
            name="Invoice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField(verbose_name="from")),
                ("end_date", models.DateField(verbose_name="up to and including")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("advance", "Advance"),
                            ("settlement", "Settlement"),
                            ("periodic", "Monthly invoice"),
                            ("one_off", "One-off invoice"),
                            ("credit_note", "Credit note"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "cancels",
                    models.BooleanField(default=False, help_text="A credit note that leaves nothing of its invoice."),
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
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="invoices", to="customers.contract"
                    ),
                ),
                (
                    "corrects",
                    models.ForeignKey(
                        help_text="The invoice it credits or replaces.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrected_by",
                        to="billing.invoice",
                    ),
                ),
                (
                    "issued_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="invoices", to="tariffs.supplier"
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="PriceCopy",
            fields=[
                ("digest", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("content", models.JSONField()),
            ],
        ),
        migrations.AddField(
            model_name="advanceplan",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="advance_plans", to="customers.contract"
            ),
        ),
        migrations.AddField(
            model_name="billedperiod",
            name="contract",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="billed_periods",
                to="customers.contract",
            ),
        ),
        migrations.CreateModel(
            name="InvoiceParties",
            fields=[
                (
                    "invoice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="parties",
                        serialize=False,
                        to="billing.invoice",
                    ),
                ),
                ("customer_name", models.CharField(max_length=200)),
                ("customer", models.JSONField()),
                ("supply_address", models.JSONField()),
                ("supplier", models.JSONField()),
            ],
        ),
        migrations.AddField(
            model_name="billedperiod",
            name="invoice",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="billed_period", to="billing.invoice"
            ),
        ),
        migrations.AddField(
            model_name="advanceplan",
            name="settlement",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="renewed_plans",
                to="billing.invoice",
                verbose_name="renewed by",
            ),
        ),
        migrations.CreateModel(
            name="Report",
            fields=[],
            options={
                "proxy": True,
                "default_permissions": ["view"],
                "indexes": [],
                "constraints": [],
            },
            bases=("billing.invoice",),
        ),
        migrations.CreateModel(
            name="Document",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("file", models.FileField(editable=False, max_length=200, upload_to="")),
                ("name", models.CharField(editable=False, max_length=100, verbose_name="file name")),
                ("sha256", models.CharField(editable=False, max_length=64, verbose_name="SHA-256")),
                ("created_at", models.DateTimeField(editable=False, verbose_name="made")),
                ("format", models.CharField(choices=[("pdf", "PDF"), ("ubl", "E-invoice")], max_length=10)),
                (
                    "invoice",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="documents",
                        to="billing.invoice",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ExportBatch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("file", models.FileField(editable=False, max_length=200, upload_to="")),
                ("name", models.CharField(editable=False, max_length=100, verbose_name="file name")),
                ("sha256", models.CharField(editable=False, max_length=64, verbose_name="SHA-256")),
                ("created_at", models.DateTimeField(editable=False, verbose_name="made")),
                ("format", models.CharField(max_length=12)),
                ("count", models.PositiveIntegerField(default=0, verbose_name="invoices")),
                ("currency", models.CharField(max_length=3)),
                ("net", tariffs.models.fields.MoneyField(decimal_places=2, default=0, max_digits=17)),
                (
                    "vat",
                    tariffs.models.fields.MoneyField(decimal_places=2, default=0, max_digits=17, verbose_name="VAT"),
                ),
                ("gross", tariffs.models.fields.MoneyField(decimal_places=2, default=0, max_digits=17)),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="by",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="tariffs.supplier"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "export batches",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Flag",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("missed", "Months that were not billed"),
                            ("vacancy", "Use during a vacancy"),
                            ("tariff", "May belong on another tariff"),
                        ],
                        max_length=10,
                    ),
                ),
                ("text", models.TextField()),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="flags", to="customers.contract"
                    ),
                ),
            ],
            options={
                "verbose_name": "contract to look at",
                "verbose_name_plural": "contracts to look at",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="HeatFacts",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "year",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1900),
                            django.core.validators.MaxValueValidator(2199),
                        ]
                    ),
                ),
                (
                    "renewable_percent",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="renewable share (%)",
                    ),
                ),
                (
                    "emissions",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="emissions (g CO₂e/kWh)",
                    ),
                ),
                (
                    "primary_energy_factor",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True, null=True, validators=[django.core.validators.MinValueValidator(0)]
                    ),
                ),
                (
                    "levies",
                    models.TextField(
                        blank=True,
                        help_text="Those within the prices.",
                        max_length=1000,
                        verbose_name="taxes and levies",
                    ),
                ),
                (
                    "advice",
                    models.TextField(
                        blank=True, help_text="Who advises on saving energy, with addresses.", max_length=1000
                    ),
                ),
                (
                    "complaints",
                    models.TextField(
                        blank=True, help_text="How to complain, and who settles disputes.", max_length=1000
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="heat_facts", to="tariffs.network"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "heat facts",
                "ordering": ["-year", "network"],
            },
        ),
        migrations.CreateModel(
            name="Fuel",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("gas", "Natural gas"),
                            ("coal", "Coal"),
                            ("oil", "Oil"),
                            ("biomass", "Biomass"),
                            ("biogas", "Biogas"),
                            ("waste", "Waste"),
                            ("surplus", "Surplus heat"),
                            ("ambient", "Geothermal and ambient heat"),
                            ("solar", "Solar heat"),
                            ("electricity", "Electricity"),
                            ("other", "Other sources"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "technology",
                    models.CharField(
                        blank=True,
                        choices=[("chp", "combined heat and power"), ("boiler", "boiler"), ("heat_pump", "heat pump")],
                        max_length=20,
                    ),
                ),
                (
                    "percent",
                    tariffs.models.fields.ExactDecimalField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="share (%)",
                    ),
                ),
                (
                    "facts",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="fuels", to="billing.heatfacts"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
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
                            ("staff", "An amount that staff or the customer set"),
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
                (
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.contract",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "settlement",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.invoice",
                        verbose_name="renewed by",
                    ),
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
            name="HistoricalFuel",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("gas", "Natural gas"),
                            ("coal", "Coal"),
                            ("oil", "Oil"),
                            ("biomass", "Biomass"),
                            ("biogas", "Biogas"),
                            ("waste", "Waste"),
                            ("surplus", "Surplus heat"),
                            ("ambient", "Geothermal and ambient heat"),
                            ("solar", "Solar heat"),
                            ("electricity", "Electricity"),
                            ("other", "Other sources"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "technology",
                    models.CharField(
                        blank=True,
                        choices=[("chp", "combined heat and power"), ("boiler", "boiler"), ("heat_pump", "heat pump")],
                        max_length=20,
                    ),
                ),
                (
                    "percent",
                    tariffs.models.fields.ExactDecimalField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="share (%)",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "facts",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.heatfacts",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical fuel",
                "verbose_name_plural": "historical fuels",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalHeatFacts",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "year",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1900),
                            django.core.validators.MaxValueValidator(2199),
                        ]
                    ),
                ),
                (
                    "renewable_percent",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="renewable share (%)",
                    ),
                ),
                (
                    "emissions",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="emissions (g CO₂e/kWh)",
                    ),
                ),
                (
                    "primary_energy_factor",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True, null=True, validators=[django.core.validators.MinValueValidator(0)]
                    ),
                ),
                (
                    "levies",
                    models.TextField(
                        blank=True,
                        help_text="Those within the prices.",
                        max_length=1000,
                        verbose_name="taxes and levies",
                    ),
                ),
                (
                    "advice",
                    models.TextField(
                        blank=True, help_text="Who advises on saving energy, with addresses.", max_length=1000
                    ),
                ),
                (
                    "complaints",
                    models.TextField(
                        blank=True, help_text="How to complain, and who settles disputes.", max_length=1000
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.network",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical heat facts",
                "verbose_name_plural": "historical heat facts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalLedger",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "closed_until",
                    models.DateField(
                        blank=True,
                        help_text="No invoice or credit note can be dated on or before this day.",
                        null=True,
                        validators=[tariffs.models.validators.validate_day],
                        verbose_name="closed up to and including",
                    ),
                ),
                (
                    "receivables",
                    models.CharField(
                        blank=True,
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9A-Za-z][-.0-9A-Za-z]*\\Z", "Use digits, letters, points and dashes."
                            )
                        ],
                    ),
                ),
                (
                    "advances",
                    models.CharField(
                        blank=True,
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9A-Za-z][-.0-9A-Za-z]*\\Z", "Use digits, letters, points and dashes."
                            )
                        ],
                        verbose_name="advances received",
                    ),
                ),
                (
                    "revenue",
                    models.CharField(
                        blank=True,
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9A-Za-z][-.0-9A-Za-z]*\\Z", "Use digits, letters, points and dashes."
                            )
                        ],
                    ),
                ),
                (
                    "vat",
                    models.CharField(
                        blank=True,
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9A-Za-z][-.0-9A-Za-z]*\\Z", "Use digits, letters, points and dashes."
                            )
                        ],
                        verbose_name="VAT",
                    ),
                ),
                (
                    "first_month",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (1, "January"),
                            (2, "February"),
                            (3, "March"),
                            (4, "April"),
                            (5, "May"),
                            (6, "June"),
                            (7, "July"),
                            (8, "August"),
                            (9, "September"),
                            (10, "October"),
                            (11, "November"),
                            (12, "December"),
                        ],
                        default=1,
                        verbose_name="the financial year starts in",
                    ),
                ),
                (
                    "datev_consultant",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1001),
                            django.core.validators.MaxValueValidator(9999999),
                        ],
                        verbose_name="Beraternummer",
                    ),
                ),
                (
                    "datev_client",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(99999),
                        ],
                        verbose_name="Mandantennummer",
                    ),
                ),
                (
                    "datev_account_length",
                    models.PositiveSmallIntegerField(
                        default=4,
                        validators=[
                            django.core.validators.MinValueValidator(4),
                            django.core.validators.MaxValueValidator(8),
                        ],
                        verbose_name="Sachkontenlänge",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.supplier",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical ledger",
                "verbose_name_plural": "historical ledgers",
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
                        choices=[
                            ("advance", "Advance"),
                            ("settlement", "Settlement"),
                            ("periodic", "Monthly invoice"),
                            ("one_off", "One-off invoice"),
                            ("credit_note", "Credit note"),
                        ],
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
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.supplier",
                    ),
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
                    models.CharField(
                        choices=[
                            ("advance", "Advances"),
                            ("settlement", "Settlement"),
                            ("periodic", "Monthly invoices"),
                            ("correction", "Corrections"),
                        ],
                        max_length=12,
                    ),
                ),
                ("issue_date", models.DateField()),
                ("draft", models.BooleanField(default=False)),
                ("trial", models.BooleanField(default=False, help_text="It only computes, and stores no invoice.")),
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
                (
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="For this one only.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.contract",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.supplier",
                    ),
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
                    "periodic_day",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="The day on which the month before is billed to contracts that pay on actual use.",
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
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.supplier",
                    ),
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
            name="HistoricalTypicalUse",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("label", models.CharField(max_length=60)),
                (
                    "kwh",
                    models.PositiveBigIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)], verbose_name="kWh a year"
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "facts",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.heatfacts",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Empty: for all tariffs.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical typical customer",
                "verbose_name_plural": "historical typical customers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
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
                (
                    "deducts",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deducted_on",
                        to="billing.invoice",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lines",
                        to="billing.invoice",
                    ),
                ),
                (
                    "one_off",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="lines",
                        to="customers.oneoffcharge",
                    ),
                ),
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
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="vat_totals", to="billing.invoice"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Ledger",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "closed_until",
                    models.DateField(
                        blank=True,
                        help_text="No invoice or credit note can be dated on or before this day.",
                        null=True,
                        validators=[tariffs.models.validators.validate_day],
                        verbose_name="closed up to and including",
                    ),
                ),
                (
                    "receivables",
                    models.CharField(
                        blank=True,
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9A-Za-z][-.0-9A-Za-z]*\\Z", "Use digits, letters, points and dashes."
                            )
                        ],
                    ),
                ),
                (
                    "advances",
                    models.CharField(
                        blank=True,
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9A-Za-z][-.0-9A-Za-z]*\\Z", "Use digits, letters, points and dashes."
                            )
                        ],
                        verbose_name="advances received",
                    ),
                ),
                (
                    "revenue",
                    models.CharField(
                        blank=True,
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9A-Za-z][-.0-9A-Za-z]*\\Z", "Use digits, letters, points and dashes."
                            )
                        ],
                    ),
                ),
                (
                    "vat",
                    models.CharField(
                        blank=True,
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9A-Za-z][-.0-9A-Za-z]*\\Z", "Use digits, letters, points and dashes."
                            )
                        ],
                        verbose_name="VAT",
                    ),
                ),
                (
                    "first_month",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (1, "January"),
                            (2, "February"),
                            (3, "March"),
                            (4, "April"),
                            (5, "May"),
                            (6, "June"),
                            (7, "July"),
                            (8, "August"),
                            (9, "September"),
                            (10, "October"),
                            (11, "November"),
                            (12, "December"),
                        ],
                        default=1,
                        verbose_name="the financial year starts in",
                    ),
                ),
                (
                    "datev_consultant",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1001),
                            django.core.validators.MaxValueValidator(9999999),
                        ],
                        verbose_name="Beraternummer",
                    ),
                ),
                (
                    "datev_client",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(99999),
                        ],
                        verbose_name="Mandantennummer",
                    ),
                ),
                (
                    "datev_account_length",
                    models.PositiveSmallIntegerField(
                        default=4,
                        validators=[
                            django.core.validators.MinValueValidator(4),
                            django.core.validators.MaxValueValidator(8),
                        ],
                        verbose_name="Sachkontenlänge",
                    ),
                ),
                (
                    "supplier",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="ledger", to="tariffs.supplier"
                    ),
                ),
            ],
            options={
                "ordering": ["supplier"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalLedgerAccount",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "role",
                    models.CharField(
                        choices=[("revenue", "Revenue"), ("advances", "Advances received"), ("vat", "VAT")],
                        max_length=12,
                        verbose_name="for",
                    ),
                ),
                (
                    "charge",
                    models.CharField(blank=True, help_text="For revenue: its name in the tariff.", max_length=60),
                ),
                ("vat_percent", tariffs.models.fields.ExactDecimalField(blank=True, null=True, verbose_name="VAT (%)")),
                (
                    "number",
                    models.CharField(
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9A-Za-z][-.0-9A-Za-z]*\\Z", "Use digits, letters, points and dashes."
                            )
                        ],
                        verbose_name="account",
                    ),
                ),
                (
                    "automatic",
                    models.BooleanField(default=False, help_text="DATEV would work out VAT on this account by itself."),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "ledger",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.ledger",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical account by charge or rate",
                "verbose_name_plural": "historical accounts by charge or rate",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="LedgerAccount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "role",
                    models.CharField(
                        choices=[("revenue", "Revenue"), ("advances", "Advances received"), ("vat", "VAT")],
                        max_length=12,
                        verbose_name="for",
                    ),
                ),
                (
                    "charge",
                    models.CharField(blank=True, help_text="For revenue: its name in the tariff.", max_length=60),
                ),
                ("vat_percent", tariffs.models.fields.ExactDecimalField(blank=True, null=True, verbose_name="VAT (%)")),
                (
                    "number",
                    models.CharField(
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9A-Za-z][-.0-9A-Za-z]*\\Z", "Use digits, letters, points and dashes."
                            )
                        ],
                        verbose_name="account",
                    ),
                ),
                (
                    "automatic",
                    models.BooleanField(default=False, help_text="DATEV would work out VAT on this account by itself."),
                ),
                (
                    "ledger",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="accounts", to="billing.ledger"
                    ),
                ),
            ],
            options={
                "verbose_name": "account by charge or rate",
                "verbose_name_plural": "accounts by charge or rate",
            },
        ),
        migrations.CreateModel(
            name="MonthlyUse",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField(db_index=True)),
                ("kwh", models.BigIntegerField()),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="monthly_use",
                        to="customers.contract",
                    ),
                ),
            ],
            options={
                "ordering": ["start_date"],
            },
        ),
        migrations.CreateModel(
            name="NumberSeries",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("advance", "Advance"),
                            ("settlement", "Settlement"),
                            ("periodic", "Monthly invoice"),
                            ("one_off", "One-off invoice"),
                            ("credit_note", "Credit note"),
                        ],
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
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="number_series", to="tariffs.supplier"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "number series",
                "ordering": ["prefix"],
            },
        ),
        migrations.AddField(
            model_name="invoice",
            name="series",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="invoices",
                to="billing.numberseries",
            ),
        ),
        migrations.CreateModel(
            name="PrintBatch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("file", models.FileField(editable=False, max_length=200, upload_to="")),
                ("name", models.CharField(editable=False, max_length=100, verbose_name="file name")),
                ("sha256", models.CharField(editable=False, max_length=64, verbose_name="SHA-256")),
                ("created_at", models.DateTimeField(editable=False, verbose_name="made")),
                ("count", models.PositiveIntegerField(verbose_name="invoices")),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="by",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="tariffs.supplier"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "print batches",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField(verbose_name="from")),
                ("end_date", models.DateField(verbose_name="up to and including")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("advance", "Advances"),
                            ("settlement", "Settlement"),
                            ("periodic", "Monthly invoices"),
                            ("correction", "Corrections"),
                        ],
                        max_length=12,
                    ),
                ),
                ("issue_date", models.DateField()),
                ("draft", models.BooleanField(default=False)),
                ("trial", models.BooleanField(default=False, help_text="It only computes, and stores no invoice.")),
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
                (
                    "contract",
                    models.ForeignKey(
                        help_text="For this one only.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="customers.contract",
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="tariffs.supplier",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalCorrection",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("new_net", tariffs.models.fields.MoneyField(decimal_places=2, max_digits=17, null=True)),
                ("new_gross", tariffs.models.fields.MoneyField(decimal_places=2, max_digits=17, null=True)),
                (
                    "problem",
                    models.TextField(blank=True, help_text="Why it cannot be corrected in a run as things are."),
                ),
                (
                    "dismissed",
                    models.BooleanField(
                        default=False, help_text="Staff let the invoice stand, until the amount moves again."
                    ),
                ),
                (
                    "asked_for",
                    models.BooleanField(default=False, help_text="Staff want it billed again, whatever has changed."),
                ),
                ("reason", models.CharField(blank=True, max_length=500)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.invoice",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.run",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical correction",
                "verbose_name_plural": "historical corrections",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Correction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("new_net", tariffs.models.fields.MoneyField(decimal_places=2, max_digits=17, null=True)),
                ("new_gross", tariffs.models.fields.MoneyField(decimal_places=2, max_digits=17, null=True)),
                (
                    "problem",
                    models.TextField(blank=True, help_text="Why it cannot be corrected in a run as things are."),
                ),
                (
                    "dismissed",
                    models.BooleanField(
                        default=False, help_text="Staff let the invoice stand, until the amount moves again."
                    ),
                ),
                (
                    "asked_for",
                    models.BooleanField(default=False, help_text="Staff want it billed again, whatever has changed."),
                ),
                ("reason", models.CharField(blank=True, max_length=500)),
                (
                    "invoice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="correction", to="billing.invoice"
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="corrections",
                        to="billing.run",
                    ),
                ),
            ],
            options={
                "ordering": ["invoice_id"],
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
                            ("tried", "Tried"),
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
                ("net", tariffs.models.fields.MoneyField(decimal_places=2, max_digits=17, null=True)),
                ("gross", tariffs.models.fields.MoneyField(decimal_places=2, max_digits=17, null=True)),
                (
                    "unusual",
                    models.BooleanField(
                        default=False, help_text="It is held only for its amount, and can be released."
                    ),
                ),
                (
                    "released_net",
                    tariffs.models.fields.MoneyField(
                        decimal_places=2, help_text="The amount that staff have let through.", max_digits=17, null=True
                    ),
                ),
                ("release", models.CharField(blank=True, help_text="Who released it, and why.", max_length=700)),
                (
                    "approved",
                    models.BooleanField(
                        default=False, help_text="Its drafts may be issued if nothing has changed since."
                    ),
                ),
                (
                    "approved_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="run_items", to="customers.contract"
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="items",
                        to="billing.run",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "run result",
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="invoice",
            name="item",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="invoices", to="billing.runitem"
            ),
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
                    "periodic_day",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="The day on which the month before is billed to contracts that pay on actual use.",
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
                (
                    "supplier",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="schedule", to="tariffs.supplier"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="TypicalUse",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("label", models.CharField(max_length=60)),
                (
                    "kwh",
                    models.PositiveBigIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)], verbose_name="kWh a year"
                    ),
                ),
                (
                    "facts",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="typical_uses", to="billing.heatfacts"
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty: for all tariffs.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "typical customer",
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
                (
                    "baseline",
                    models.ForeignKey(
                        help_text="Empty: the prices of each day.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="what_ifs", to="tariffs.tariffversion"
                    ),
                ),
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
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="customers.contract"
                    ),
                ),
                (
                    "what_if",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="items", to="billing.whatif"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                (
                    "invoice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="delivery",
                        serialize=False,
                        to="billing.invoice",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("sending", "Sending"),
                            ("sent", "Sent"),
                            ("failed", "Failed"),
                            ("to_print", "To print"),
                            ("printed", "In a print batch"),
                        ],
                        db_index=True,
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="sent to")),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("tried_at", models.DateTimeField(null=True, verbose_name="last tried")),
                ("next_at", models.DateTimeField(null=True, verbose_name="next try")),
                ("remark", models.TextField(blank=True)),
                (
                    "print_batch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deliveries",
                        to="billing.printbatch",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "deliveries",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="ExportedInvoice",
            fields=[
                (
                    "invoice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="exported",
                        serialize=False,
                        to="billing.invoice",
                    ),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="members", to="billing.exportbatch"
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="billedperiod",
            index=models.Index(fields=["contract", "kind", "end_date"], name="billing_bil_contrac_fdde06_idx"),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(fields=("invoice", "format"), name="one_document_per_format"),
        ),
        migrations.AddConstraint(
            model_name="heatfacts",
            constraint=models.UniqueConstraint(fields=("network", "year"), name="one_set_of_facts_a_year"),
        ),
        migrations.AddConstraint(
            model_name="invoiceline",
            constraint=models.UniqueConstraint(fields=("invoice", "position"), name="one_line_per_position"),
        ),
        migrations.AddConstraint(
            model_name="monthlyuse",
            constraint=models.UniqueConstraint(fields=("contract", "start_date"), name="one_use_a_month"),
        ),
        migrations.AddConstraint(
            model_name="numberseries",
            constraint=models.UniqueConstraint(fields=("supplier", "kind"), name="one_series_per_kind"),
        ),
        migrations.AddIndex(
            model_name="runitem",
            index=models.Index(fields=["run", "state", "chunk"], name="billing_run_run_id_83dc21_idx"),
        ),
        migrations.AddConstraint(
            model_name="runitem",
            constraint=models.UniqueConstraint(fields=("run", "contract"), name="one_item_per_contract"),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.UniqueConstraint(fields=("series", "counter"), name="one_invoice_per_counter"),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.UniqueConstraint(
                condition=models.Q(("cancels", True), ("number__isnull", False)),
                fields=("corrects",),
                name="cancelled_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("gross", django.db.models.expressions.CombinedExpression(models.F("net"), "+", models.F("vat")))
                ),
                name="invoice_adds_up",
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("counter", None), ("number", None), ("series", None)),
                    models.Q(
                        ("counter__isnull", False),
                        ("issue_date__isnull", False),
                        ("number__isnull", False),
                        ("series__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="invoice_is_draft_or_numbered",
            ),
        ),
        migrations.AddIndex(
            model_name="whatifitem",
            index=models.Index(fields=["what_if", "chunk"], name="billing_wha_what_if_4a3cb2_idx"),
        ),
    ]
