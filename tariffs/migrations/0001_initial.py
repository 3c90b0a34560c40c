from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.functions.comparison
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import tariffs.models.fields
import tariffs.models.validators


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Network",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.SlugField(help_text="Its short name in files and commands.", max_length=40, unique=True),
                ),
                ("name", models.CharField(max_length=200)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Supplier",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("street", models.CharField(max_length=200)),
                ("postcode", models.CharField(max_length=20)),
                ("city", models.CharField(max_length=100)),
                ("country", models.CharField(choices=tariffs.models.validators.countries, max_length=2)),
                ("vat_number", models.CharField(blank=True, max_length=20, verbose_name="VAT number")),
                ("registration_number", models.CharField(blank=True, max_length=30, verbose_name="company number")),
                (
                    "peppol_id",
                    models.CharField(
                        blank=True,
                        help_text="Its address for e-invoices, such as 0208:0123456749.",
                        max_length=60,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9]{4}:[!-~]+\\Z", "Write the scheme's four digits, a colon and the number."
                            )
                        ],
                        verbose_name="Peppol ID",
                    ),
                ),
                (
                    "code",
                    models.SlugField(help_text="Its short name in files and commands.", max_length=20, unique=True),
                ),
                ("name", models.CharField(max_length=200)),
                ("currency", models.CharField(max_length=3, validators=[tariffs.models.validators.validate_currency])),
                ("time_zone", models.CharField(choices=tariffs.models.validators.time_zones, max_length=60)),
                (
                    "iban",
                    models.CharField(
                        blank=True,
                        max_length=42,
                        validators=[tariffs.models.validators.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                (
                    "bankgiro",
                    models.CharField(
                        blank=True,
                        max_length=9,
                        validators=[
                            django.core.validators.RegexValidator("^[0-9]{3,4}-?[0-9]{4}\\Z", "Write it as 123-4567.")
                        ],
                    ),
                ),
                (
                    "reference_style",
                    models.CharField(
                        choices=[
                            ("rf", "RF creditor reference"),
                            ("structured", "Belgian structured communication"),
                            ("ocr", "Swedish OCR number"),
                        ],
                        default="rf",
                        max_length=10,
                        verbose_name="payment reference",
                    ),
                ),
                (
                    "legal_notice",
                    models.CharField(
                        blank=True,
                        help_text="For the foot of invoices: seat, register, directors, tax approvals.",
                        max_length=250,
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254)),
                ("phone", models.CharField(blank=True, max_length=40)),
                (
                    "payment_term_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="days to pay",
                    ),
                ),
                (
                    "vat_change",
                    models.CharField(
                        choices=[
                            ("split", "Split the period at the change"),
                            ("last_day", "Apply the rate of the period's last day"),
                        ],
                        default="split",
                        max_length=10,
                        verbose_name="when VAT changes",
                    ),
                ),
                (
                    "hold_factor",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        default=10,
                        help_text="An amount of so many times what was expected is held until staff release it. Empty: never.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(2)],
                        verbose_name="hold at (times the expected)",
                    ),
                ),
                (
                    "hold_difference",
                    tariffs.models.fields.MoneyField(
                        decimal_places=2,
                        default=Decimal("1000"),
                        max_digits=17,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="if it differs by at least",
                    ),
                ),
                (
                    "hold_low_amounts",
                    models.BooleanField(default=False, verbose_name="also hold amounts that are as much lower"),
                ),
                (
                    "advance_lowest_percent",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        default=80,
                        help_text="Of the computed advance. Empty: they cannot change it in the portal.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="customers may lower it to (%)",
                    ),
                ),
                (
                    "advance_highest_percent",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        default=200,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(100)],
                        verbose_name="or raise it to (%)",
                    ),
                ),
                (
                    "extrapolation_days",
                    models.PositiveSmallIntegerField(
                        default=31,
                        help_text="How far beyond a meter's first or last reading a settlement may estimate. Past that, it is held.",
                        validators=[django.core.validators.MaxValueValidator(366)],
                        verbose_name="estimate at most (days)",
                    ),
                ),
                (
                    "heating_limit",
                    tariffs.models.fields.ExactDecimalField(
                        default=Decimal("17"),
                        help_text="Degree days count how far a day's mean lies below this.",
                        verbose_name="heating limit (°C)",
                    ),
                ),
                (
                    "needs_second_person",
                    models.BooleanField(
                        default=True,
                        help_text="Whoever wrote or submitted a tariff version cannot publish it.",
                        verbose_name="publishing takes a second person",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Table",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField(default=0)),
                ("label", tariffs.models.fields.WordsField(default=dict)),
                (
                    "name",
                    models.CharField(
                        help_text="What formulas call it.",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("bands", "Bands: from, and below"),
                            ("bands_inclusive", "Bands: above, up to and including"),
                            ("curve", "Curve: straight between points"),
                            ("seasons", "Seasons: by month"),
                            ("choices", "Choices"),
                        ],
                        default="bands",
                        max_length=20,
                    ),
                ),
                (
                    "key_unit",
                    models.CharField(
                        blank=True,
                        max_length=60,
                        validators=[tariffs.models.validators.validate_unit],
                        verbose_name="unit of the bands",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        max_length=60,
                        validators=[tariffs.models.validators.validate_unit],
                        verbose_name="unit of the values",
                    ),
                ),
                ("public", models.BooleanField(default=True, verbose_name="on the price sheet")),
            ],
            options={
                "ordering": ["position", "pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="HistoricalSupplier",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("street", models.CharField(max_length=200)),
                ("postcode", models.CharField(max_length=20)),
                ("city", models.CharField(max_length=100)),
                ("country", models.CharField(choices=tariffs.models.validators.countries, max_length=2)),
                ("vat_number", models.CharField(blank=True, max_length=20, verbose_name="VAT number")),
                ("registration_number", models.CharField(blank=True, max_length=30, verbose_name="company number")),
                (
                    "peppol_id",
                    models.CharField(
                        blank=True,
                        help_text="Its address for e-invoices, such as 0208:0123456749.",
                        max_length=60,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9]{4}:[!-~]+\\Z", "Write the scheme's four digits, a colon and the number."
                            )
                        ],
                        verbose_name="Peppol ID",
                    ),
                ),
                ("code", models.SlugField(help_text="Its short name in files and commands.", max_length=20)),
                ("name", models.CharField(max_length=200)),
                ("currency", models.CharField(max_length=3, validators=[tariffs.models.validators.validate_currency])),
                ("time_zone", models.CharField(choices=tariffs.models.validators.time_zones, max_length=60)),
                (
                    "iban",
                    models.CharField(
                        blank=True,
                        max_length=42,
                        validators=[tariffs.models.validators.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                (
                    "bankgiro",
                    models.CharField(
                        blank=True,
                        max_length=9,
                        validators=[
                            django.core.validators.RegexValidator("^[0-9]{3,4}-?[0-9]{4}\\Z", "Write it as 123-4567.")
                        ],
                    ),
                ),
                (
                    "reference_style",
                    models.CharField(
                        choices=[
                            ("rf", "RF creditor reference"),
                            ("structured", "Belgian structured communication"),
                            ("ocr", "Swedish OCR number"),
                        ],
                        default="rf",
                        max_length=10,
                        verbose_name="payment reference",
                    ),
                ),
                (
                    "legal_notice",
                    models.CharField(
                        blank=True,
                        help_text="For the foot of invoices: seat, register, directors, tax approvals.",
                        max_length=250,
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254)),
                ("phone", models.CharField(blank=True, max_length=40)),
                (
                    "payment_term_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="days to pay",
                    ),
                ),
                (
                    "vat_change",
                    models.CharField(
                        choices=[
                            ("split", "Split the period at the change"),
                            ("last_day", "Apply the rate of the period's last day"),
                        ],
                        default="split",
                        max_length=10,
                        verbose_name="when VAT changes",
                    ),
                ),
                (
                    "hold_factor",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        default=10,
                        help_text="An amount of so many times what was expected is held until staff release it. Empty: never.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(2)],
                        verbose_name="hold at (times the expected)",
                    ),
                ),
                (
                    "hold_difference",
                    tariffs.models.fields.MoneyField(
                        decimal_places=2,
                        default=Decimal("1000"),
                        max_digits=17,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="if it differs by at least",
                    ),
                ),
                (
                    "hold_low_amounts",
                    models.BooleanField(default=False, verbose_name="also hold amounts that are as much lower"),
                ),
                (
                    "advance_lowest_percent",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        default=80,
                        help_text="Of the computed advance. Empty: they cannot change it in the portal.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="customers may lower it to (%)",
                    ),
                ),
                (
                    "advance_highest_percent",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        default=200,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(100)],
                        verbose_name="or raise it to (%)",
                    ),
                ),
                (
                    "extrapolation_days",
                    models.PositiveSmallIntegerField(
                        default=31,
                        help_text="How far beyond a meter's first or last reading a settlement may estimate. Past that, it is held.",
                        validators=[django.core.validators.MaxValueValidator(366)],
                        verbose_name="estimate at most (days)",
                    ),
                ),
                (
                    "heating_limit",
                    tariffs.models.fields.ExactDecimalField(
                        default=Decimal("17"),
                        help_text="Degree days count how far a day's mean lies below this.",
                        verbose_name="heating limit (°C)",
                    ),
                ),
                (
                    "needs_second_person",
                    models.BooleanField(
                        default=True,
                        help_text="Whoever wrote or submitted a tariff version cannot publish it.",
                        verbose_name="publishing takes a second person",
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
            ],
            options={
                "verbose_name": "historical supplier",
                "verbose_name_plural": "historical suppliers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalVatRate",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("country", models.CharField(choices=tariffs.models.validators.countries, max_length=2)),
                (
                    "vat_class",
                    models.CharField(
                        default="heat",
                        help_text="As the charges name it.",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                        verbose_name="VAT class",
                    ),
                ),
                (
                    "customers",
                    models.CharField(
                        choices=[("all", "All"), ("households", "Households"), ("businesses", "Businesses")],
                        default="all",
                        max_length=10,
                    ),
                ),
                (
                    "start_date",
                    models.DateField(validators=[tariffs.models.validators.validate_day], verbose_name="from"),
                ),
                (
                    "percent",
                    tariffs.models.fields.ExactDecimalField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ]
                    ),
                ),
                ("source", models.CharField(blank=True, max_length=500)),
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
            ],
            options={
                "verbose_name": "historical VAT rate",
                "verbose_name_plural": "historical VAT rates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalNetworkFlow",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("start_date", models.DateField(verbose_name="month")),
                ("m3_per_mwh", tariffs.models.fields.ExactDecimalField(verbose_name="m³/MWh")),
                ("meters", models.PositiveIntegerField()),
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
                "verbose_name": "historical measured mean flow",
                "verbose_name_plural": "historical measured mean flows",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Series",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "name",
                    models.CharField(max_length=60, unique=True, validators=[tariffs.models.validators.validate_name]),
                ),
                ("description", models.CharField(blank=True, max_length=500)),
                (
                    "unit",
                    models.CharField(blank=True, max_length=60, validators=[tariffs.models.validators.validate_unit]),
                ),
                (
                    "interval",
                    models.CharField(
                        choices=[
                            ("hour", "Hour"),
                            ("day", "Day"),
                            ("month", "Month"),
                            ("quarter", "Quarter"),
                            ("year", "Year"),
                        ],
                        help_text="How long each value applies.",
                        max_length=10,
                    ),
                ),
                (
                    "network_flow",
                    models.BooleanField(
                        default=False,
                        help_text="A month without a value takes the m³ per MWh that the network's meters counted together.",
                        verbose_name="the network's mean flow",
                    ),
                ),
                (
                    "link_factor",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        help_text="What the old series' values are multiplied by. Empty: the ratio over the dates that both have.",
                        null=True,
                    ),
                ),
                (
                    "continues",
                    models.ForeignKey(
                        blank=True,
                        help_text="After a change of base year: the old series, which supplies the months before this one starts.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.series",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "series",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalSeries",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "name",
                    models.CharField(
                        db_index=True, max_length=60, validators=[tariffs.models.validators.validate_name]
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=500)),
                (
                    "unit",
                    models.CharField(blank=True, max_length=60, validators=[tariffs.models.validators.validate_unit]),
                ),
                (
                    "interval",
                    models.CharField(
                        choices=[
                            ("hour", "Hour"),
                            ("day", "Day"),
                            ("month", "Month"),
                            ("quarter", "Quarter"),
                            ("year", "Year"),
                        ],
                        help_text="How long each value applies.",
                        max_length=10,
                    ),
                ),
                (
                    "network_flow",
                    models.BooleanField(
                        default=False,
                        help_text="A month without a value takes the m³ per MWh that the network's meters counted together.",
                        verbose_name="the network's mean flow",
                    ),
                ),
                (
                    "link_factor",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        help_text="What the old series' values are multiplied by. Empty: the ratio over the dates that both have.",
                        null=True,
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
                    "continues",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="After a change of base year: the old series, which supplies the months before this one starts.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.series",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical series",
                "verbose_name_plural": "historical series",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.AddField(
            model_name="network",
            name="supplier",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="networks", to="tariffs.supplier"
            ),
        ),
        migrations.CreateModel(
            name="HistoricalTariff",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("code", models.SlugField(help_text="Its short name in files and commands.", max_length=40)),
                ("name", models.CharField(max_length=200)),
                (
                    "language",
                    models.CharField(
                        choices=tariffs.models.validators.languages,
                        default="en",
                        help_text="That of its price sheet.",
                        max_length=2,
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
                "verbose_name": "historical tariff",
                "verbose_name_plural": "historical tariffs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSeriesValue",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "start_date",
                    models.DateField(validators=[tariffs.models.validators.validate_day], verbose_name="from"),
                ),
                (
                    "hour",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="In an hourly series. Empty: the whole day.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(23)],
                        verbose_name="hour (UTC)",
                    ),
                ),
                ("value", tariffs.models.fields.ExactDecimalField()),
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
                        help_text="Empty: for all.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.network",
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.series",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Empty: for all.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.supplier",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical series value",
                "verbose_name_plural": "historical series values",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalNetwork",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("code", models.SlugField(help_text="Its short name in files and commands.", max_length=40)),
                ("name", models.CharField(max_length=200)),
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
                "verbose_name": "historical network",
                "verbose_name_plural": "historical networks",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTableRow",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("position", models.PositiveIntegerField(default=0)),
                ("lower", tariffs.models.fields.ExactDecimalField(blank=True, null=True, verbose_name="from")),
                ("upper", tariffs.models.fields.ExactDecimalField(blank=True, null=True, verbose_name="to")),
                ("keys", tariffs.models.fields.ListField(blank=True, default=list, verbose_name="for")),
                ("value", models.CharField(help_text="A number, a formula, or “unknown”.", max_length=2000)),
                ("label", tariffs.models.fields.WordsField(blank=True, default=dict)),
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
                    "table",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.table",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical row",
                "verbose_name_plural": "historical rows",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="TableRow",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField(default=0)),
                ("lower", tariffs.models.fields.ExactDecimalField(blank=True, null=True, verbose_name="from")),
                ("upper", tariffs.models.fields.ExactDecimalField(blank=True, null=True, verbose_name="to")),
                ("keys", tariffs.models.fields.ListField(blank=True, default=list, verbose_name="for")),
                ("value", models.CharField(help_text="A number, a formula, or “unknown”.", max_length=2000)),
                ("label", tariffs.models.fields.WordsField(blank=True, default=dict)),
                (
                    "table",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="rows", to="tariffs.table"
                    ),
                ),
            ],
            options={
                "verbose_name": "row",
                "ordering": ["position", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Tariff",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.SlugField(help_text="Its short name in files and commands.", max_length=40, unique=True),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "language",
                    models.CharField(
                        choices=tariffs.models.validators.languages,
                        default="en",
                        help_text="That of its price sheet.",
                        max_length=2,
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="tariffs", to="tariffs.supplier"
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="TariffVersion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "start_date",
                    models.DateField(validators=[tariffs.models.validators.validate_day], verbose_name="from"),
                ),
                (
                    "end_date",
                    models.DateField(
                        blank=True,
                        null=True,
                        validators=[tariffs.models.validators.validate_day],
                        verbose_name="up to and including",
                    ),
                ),
                (
                    "name",
                    models.CharField(help_text="Invoices name the version by this, such as 2023-Q1.", max_length=60),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("draft", "Draft"), ("submitted", "Submitted"), ("published", "Published")],
                        default="draft",
                        editable=False,
                        max_length=10,
                    ),
                ),
                (
                    "source",
                    models.CharField(blank=True, help_text="The price sheet or decision behind it.", max_length=500),
                ),
                (
                    "profile",
                    tariffs.models.fields.ListField(
                        blank=True,
                        default=list,
                        help_text="Twelve weights from January, by which use between two readings is spread. Empty: evenly by days.",
                        verbose_name="seasonal profile",
                    ),
                ),
                (
                    "standard_use",
                    models.CharField(
                        blank=True,
                        help_text="A formula for the kWh a year on which advances rest when nothing better is known.",
                        max_length=2000,
                    ),
                ),
                (
                    "working",
                    models.JSONField(default=list, editable=False, help_text="How indexation came to its values."),
                ),
                ("submitted_at", models.DateTimeField(editable=False, null=True)),
                ("published_at", models.DateTimeField(editable=False, null=True)),
                (
                    "prepared_from",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
                (
                    "published_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "submitted_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "supersedes",
                    models.ForeignKey(
                        blank=True,
                        help_text="The published version whose mistake this one mends, and which it replaces entirely.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="superseded_by",
                        to="tariffs.tariffversion",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="versions", to="tariffs.tariff"
                    ),
                ),
            ],
            options={
                "ordering": ["tariff_id", "start_date", "pk"],
                "permissions": [("publish_tariffversion", "Can publish tariff version")],
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="table",
            name="version",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="%(class)ss", to="tariffs.tariffversion"
            ),
        ),
        migrations.CreateModel(
            name="Parameter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField(default=0)),
                ("label", tariffs.models.fields.WordsField(default=dict)),
                (
                    "name",
                    models.CharField(
                        help_text="What formulas call it.",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                    ),
                ),
                ("value", tariffs.models.fields.ExactDecimalField(blank=True, null=True)),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        max_length=60,
                        validators=[tariffs.models.validators.validate_unit],
                        verbose_name="unit",
                    ),
                ),
                ("formula", models.CharField(blank=True, help_text="Instead of a value.", max_length=2000)),
                (
                    "series",
                    models.CharField(
                        blank=True, help_text="Instead of a value: read on each day billed.", max_length=60
                    ),
                ),
                ("source", models.CharField(blank=True, max_length=500)),
                (
                    "next",
                    models.CharField(
                        blank=True,
                        help_text="How “Prepare next version” computes the value, with old(…), mean(…) and value_on(…).",
                        max_length=2000,
                        verbose_name="indexation",
                    ),
                ),
                (
                    "previous",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        help_text="When an index or its base is replaced: what the previous version's value is on the new basis.",
                        null=True,
                        verbose_name="restated previous value",
                    ),
                ),
                ("public", models.BooleanField(default=True, verbose_name="on the price sheet")),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)ss",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Input",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField(default=0)),
                ("label", tariffs.models.fields.WordsField(default=dict)),
                (
                    "name",
                    models.CharField(
                        help_text="What formulas call it.",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                    ),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[("number", "Number"), ("flag", "Yes or no"), ("choice", "Choice"), ("date", "Date")],
                        default="number",
                        max_length=10,
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        max_length=60,
                        validators=[tariffs.models.validators.validate_unit],
                        verbose_name="unit",
                    ),
                ),
                (
                    "choices",
                    tariffs.models.fields.ListField(
                        blank=True, default=list, help_text="For a choice: the possible values."
                    ),
                ),
                ("default", models.CharField(blank=True, help_text="For contracts that do not say.", max_length=60)),
                (
                    "fallback",
                    models.CharField(
                        blank=True,
                        help_text="A formula for the value, for contracts that give other inputs instead.",
                        max_length=2000,
                    ),
                ),
                (
                    "optional",
                    models.BooleanField(
                        default=False, help_text="Formulas allow for its absence, with given or otherwise."
                    ),
                ),
                (
                    "entitlement",
                    models.BooleanField(
                        default=False, help_text="A flag or date that a list of entitled customers sets."
                    ),
                ),
                ("minimum", models.CharField(blank=True, max_length=2000)),
                ("maximum", models.CharField(blank=True, max_length=2000)),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)ss",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="HistoricalTariffVersion",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "start_date",
                    models.DateField(validators=[tariffs.models.validators.validate_day], verbose_name="from"),
                ),
                (
                    "end_date",
                    models.DateField(
                        blank=True,
                        null=True,
                        validators=[tariffs.models.validators.validate_day],
                        verbose_name="up to and including",
                    ),
                ),
                (
                    "name",
                    models.CharField(help_text="Invoices name the version by this, such as 2023-Q1.", max_length=60),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("draft", "Draft"), ("submitted", "Submitted"), ("published", "Published")],
                        default="draft",
                        editable=False,
                        max_length=10,
                    ),
                ),
                (
                    "source",
                    models.CharField(blank=True, help_text="The price sheet or decision behind it.", max_length=500),
                ),
                (
                    "profile",
                    tariffs.models.fields.ListField(
                        blank=True,
                        default=list,
                        help_text="Twelve weights from January, by which use between two readings is spread. Empty: evenly by days.",
                        verbose_name="seasonal profile",
                    ),
                ),
                (
                    "standard_use",
                    models.CharField(
                        blank=True,
                        help_text="A formula for the kWh a year on which advances rest when nothing better is known.",
                        max_length=2000,
                    ),
                ),
                (
                    "working",
                    models.JSONField(default=list, editable=False, help_text="How indexation came to its values."),
                ),
                ("submitted_at", models.DateTimeField(editable=False, null=True)),
                ("published_at", models.DateTimeField(editable=False, null=True)),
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
                    "published_by",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "submitted_by",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                    ),
                ),
                (
                    "prepared_from",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
                (
                    "supersedes",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="The published version whose mistake this one mends, and which it replaces entirely.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical tariff version",
                "verbose_name_plural": "historical tariff versions",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTable",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("position", models.PositiveIntegerField(default=0)),
                ("label", tariffs.models.fields.WordsField(default=dict)),
                (
                    "name",
                    models.CharField(
                        help_text="What formulas call it.",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("bands", "Bands: from, and below"),
                            ("bands_inclusive", "Bands: above, up to and including"),
                            ("curve", "Curve: straight between points"),
                            ("seasons", "Seasons: by month"),
                            ("choices", "Choices"),
                        ],
                        default="bands",
                        max_length=20,
                    ),
                ),
                (
                    "key_unit",
                    models.CharField(
                        blank=True,
                        max_length=60,
                        validators=[tariffs.models.validators.validate_unit],
                        verbose_name="unit of the bands",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        max_length=60,
                        validators=[tariffs.models.validators.validate_unit],
                        verbose_name="unit of the values",
                    ),
                ),
                ("public", models.BooleanField(default=True, verbose_name="on the price sheet")),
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
                    "version",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical table",
                "verbose_name_plural": "historical tables",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalParameter",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("position", models.PositiveIntegerField(default=0)),
                ("label", tariffs.models.fields.WordsField(default=dict)),
                (
                    "name",
                    models.CharField(
                        help_text="What formulas call it.",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                    ),
                ),
                ("value", tariffs.models.fields.ExactDecimalField(blank=True, null=True)),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        max_length=60,
                        validators=[tariffs.models.validators.validate_unit],
                        verbose_name="unit",
                    ),
                ),
                ("formula", models.CharField(blank=True, help_text="Instead of a value.", max_length=2000)),
                (
                    "series",
                    models.CharField(
                        blank=True, help_text="Instead of a value: read on each day billed.", max_length=60
                    ),
                ),
                ("source", models.CharField(blank=True, max_length=500)),
                (
                    "next",
                    models.CharField(
                        blank=True,
                        help_text="How “Prepare next version” computes the value, with old(…), mean(…) and value_on(…).",
                        max_length=2000,
                        verbose_name="indexation",
                    ),
                ),
                (
                    "previous",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        help_text="When an index or its base is replaced: what the previous version's value is on the new basis.",
                        null=True,
                        verbose_name="restated previous value",
                    ),
                ),
                ("public", models.BooleanField(default=True, verbose_name="on the price sheet")),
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
                    "version",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical parameter",
                "verbose_name_plural": "historical parameters",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalInput",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("position", models.PositiveIntegerField(default=0)),
                ("label", tariffs.models.fields.WordsField(default=dict)),
                (
                    "name",
                    models.CharField(
                        help_text="What formulas call it.",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                    ),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[("number", "Number"), ("flag", "Yes or no"), ("choice", "Choice"), ("date", "Date")],
                        default="number",
                        max_length=10,
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        max_length=60,
                        validators=[tariffs.models.validators.validate_unit],
                        verbose_name="unit",
                    ),
                ),
                (
                    "choices",
                    tariffs.models.fields.ListField(
                        blank=True, default=list, help_text="For a choice: the possible values."
                    ),
                ),
                ("default", models.CharField(blank=True, help_text="For contracts that do not say.", max_length=60)),
                (
                    "fallback",
                    models.CharField(
                        blank=True,
                        help_text="A formula for the value, for contracts that give other inputs instead.",
                        max_length=2000,
                    ),
                ),
                (
                    "optional",
                    models.BooleanField(
                        default=False, help_text="Formulas allow for its absence, with given or otherwise."
                    ),
                ),
                (
                    "entitlement",
                    models.BooleanField(
                        default=False, help_text="A flag or date that a list of entitled customers sets."
                    ),
                ),
                ("minimum", models.CharField(blank=True, max_length=2000)),
                ("maximum", models.CharField(blank=True, max_length=2000)),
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
                    "version",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical input",
                "verbose_name_plural": "historical inputs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalCheck",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("position", models.PositiveIntegerField(default=0)),
                ("label", tariffs.models.fields.WordsField(default=dict)),
                (
                    "start_date",
                    models.DateField(
                        blank=True, null=True, validators=[tariffs.models.validators.validate_day], verbose_name="from"
                    ),
                ),
                (
                    "end_date",
                    models.DateField(
                        blank=True,
                        null=True,
                        validators=[tariffs.models.validators.validate_day],
                        verbose_name="up to and including",
                    ),
                ),
                (
                    "inputs",
                    tariffs.models.fields.PairsField(blank=True, default=dict, help_text="name: value; name: value"),
                ),
                ("energy", tariffs.models.fields.ExactDecimalField(blank=True, null=True)),
                (
                    "energy_unit",
                    models.CharField(
                        choices=[("Wh", "Wh"), ("kWh", "kWh"), ("MWh", "MWh"), ("GJ", "GJ")],
                        default="kWh",
                        max_length=60,
                    ),
                ),
                (
                    "volume_m3",
                    tariffs.models.fields.ExactDecimalField(blank=True, null=True, verbose_name="volume (m³)"),
                ),
                (
                    "supply_temperature",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True, null=True, verbose_name="mean supply temperature (°C)"
                    ),
                ),
                (
                    "return_temperature",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True, null=True, verbose_name="mean return temperature (°C)"
                    ),
                ),
                (
                    "series",
                    tariffs.models.fields.PairsField(
                        blank=True, default=dict, help_text="name: value, for each series that a price reads"
                    ),
                ),
                ("business", models.BooleanField(default=False, verbose_name="a business")),
                ("vat_percent", tariffs.models.fields.ExactDecimalField(blank=True, null=True, verbose_name="VAT (%)")),
                (
                    "formula",
                    models.CharField(default="net", help_text="net, vat, gross, or any formula.", max_length=2000),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        max_length=60,
                        validators=[tariffs.models.validators.validate_unit],
                        verbose_name="unit",
                    ),
                ),
                (
                    "expect",
                    tariffs.models.fields.ExactDecimalField(
                        help_text="The result is rounded to as many decimals as this has.", verbose_name="expected"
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
                    "version",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical check",
                "verbose_name_plural": "historical checks",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalCharge",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("position", models.PositiveIntegerField(default=0)),
                ("label", tariffs.models.fields.WordsField(default=dict)),
                (
                    "name",
                    models.CharField(
                        help_text="What formulas call it.",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                    ),
                ),
                (
                    "billed",
                    models.CharField(
                        choices=[
                            ("use", "By use"),
                            ("daily", "Per day"),
                            ("monthly", "Per month"),
                            ("yearly", "Per year, by the days of that year"),
                            ("yearly_365", "Per year, 1/365 a day"),
                            ("month_end", "At the end of each month, on its totals"),
                            ("year_end", "At the end of the calendar year, on its totals"),
                            ("bill_end", "Once per bill, on its totals"),
                            ("one_off", "One-off"),
                        ],
                        default="use",
                        max_length=12,
                    ),
                ),
                ("when", models.CharField(blank=True, help_text="Empty: always.", max_length=2000)),
                (
                    "quantity",
                    models.CharField(
                        blank=True, help_text="Empty: the energy for a charge by use, else 1.", max_length=2000
                    ),
                ),
                ("price", models.CharField(blank=True, max_length=2000)),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        help_text="Needed when the price is a bare number or a product of units.",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_unit],
                        verbose_name="unit of the price",
                    ),
                ),
                (
                    "includes_vat",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        help_text="Only for a price that the sheet defines with VAT.",
                        null=True,
                        verbose_name="price includes VAT (%)",
                    ),
                ),
                (
                    "agreed_index",
                    models.CharField(
                        blank=True,
                        help_text="The factor that contracts' own prices for this charge follow.",
                        max_length=2000,
                        verbose_name="index for agreed prices",
                    ),
                ),
                (
                    "replaces",
                    tariffs.models.fields.ListField(
                        blank=True, default=list, help_text="Charges that lapse while this one applies."
                    ),
                ),
                (
                    "note",
                    tariffs.models.fields.WordsField(
                        blank=True, default=dict, help_text="Added to the line's explanation. {name} shows a value."
                    ),
                ),
                (
                    "vat_class",
                    models.CharField(
                        default="heat",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                        verbose_name="VAT class",
                    ),
                ),
                ("account", models.CharField(blank=True, max_length=60, verbose_name="revenue account")),
                (
                    "in_advances",
                    models.BooleanField(default=True, help_text="Off for a charge that cannot be foreseen."),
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
                    "version",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical charge",
                "verbose_name_plural": "historical charges",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Check",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField(default=0)),
                ("label", tariffs.models.fields.WordsField(default=dict)),
                (
                    "start_date",
                    models.DateField(
                        blank=True, null=True, validators=[tariffs.models.validators.validate_day], verbose_name="from"
                    ),
                ),
                (
                    "end_date",
                    models.DateField(
                        blank=True,
                        null=True,
                        validators=[tariffs.models.validators.validate_day],
                        verbose_name="up to and including",
                    ),
                ),
                (
                    "inputs",
                    tariffs.models.fields.PairsField(blank=True, default=dict, help_text="name: value; name: value"),
                ),
                ("energy", tariffs.models.fields.ExactDecimalField(blank=True, null=True)),
                (
                    "energy_unit",
                    models.CharField(
                        choices=[("Wh", "Wh"), ("kWh", "kWh"), ("MWh", "MWh"), ("GJ", "GJ")],
                        default="kWh",
                        max_length=60,
                    ),
                ),
                (
                    "volume_m3",
                    tariffs.models.fields.ExactDecimalField(blank=True, null=True, verbose_name="volume (m³)"),
                ),
                (
                    "supply_temperature",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True, null=True, verbose_name="mean supply temperature (°C)"
                    ),
                ),
                (
                    "return_temperature",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True, null=True, verbose_name="mean return temperature (°C)"
                    ),
                ),
                (
                    "series",
                    tariffs.models.fields.PairsField(
                        blank=True, default=dict, help_text="name: value, for each series that a price reads"
                    ),
                ),
                ("business", models.BooleanField(default=False, verbose_name="a business")),
                ("vat_percent", tariffs.models.fields.ExactDecimalField(blank=True, null=True, verbose_name="VAT (%)")),
                (
                    "formula",
                    models.CharField(default="net", help_text="net, vat, gross, or any formula.", max_length=2000),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        max_length=60,
                        validators=[tariffs.models.validators.validate_unit],
                        verbose_name="unit",
                    ),
                ),
                (
                    "expect",
                    tariffs.models.fields.ExactDecimalField(
                        help_text="The result is rounded to as many decimals as this has.", verbose_name="expected"
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)ss",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Charge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField(default=0)),
                ("label", tariffs.models.fields.WordsField(default=dict)),
                (
                    "name",
                    models.CharField(
                        help_text="What formulas call it.",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                    ),
                ),
                (
                    "billed",
                    models.CharField(
                        choices=[
                            ("use", "By use"),
                            ("daily", "Per day"),
                            ("monthly", "Per month"),
                            ("yearly", "Per year, by the days of that year"),
                            ("yearly_365", "Per year, 1/365 a day"),
                            ("month_end", "At the end of each month, on its totals"),
                            ("year_end", "At the end of the calendar year, on its totals"),
                            ("bill_end", "Once per bill, on its totals"),
                            ("one_off", "One-off"),
                        ],
                        default="use",
                        max_length=12,
                    ),
                ),
                ("when", models.CharField(blank=True, help_text="Empty: always.", max_length=2000)),
                (
                    "quantity",
                    models.CharField(
                        blank=True, help_text="Empty: the energy for a charge by use, else 1.", max_length=2000
                    ),
                ),
                ("price", models.CharField(blank=True, max_length=2000)),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        help_text="Needed when the price is a bare number or a product of units.",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_unit],
                        verbose_name="unit of the price",
                    ),
                ),
                (
                    "includes_vat",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        help_text="Only for a price that the sheet defines with VAT.",
                        null=True,
                        verbose_name="price includes VAT (%)",
                    ),
                ),
                (
                    "agreed_index",
                    models.CharField(
                        blank=True,
                        help_text="The factor that contracts' own prices for this charge follow.",
                        max_length=2000,
                        verbose_name="index for agreed prices",
                    ),
                ),
                (
                    "replaces",
                    tariffs.models.fields.ListField(
                        blank=True, default=list, help_text="Charges that lapse while this one applies."
                    ),
                ),
                (
                    "note",
                    tariffs.models.fields.WordsField(
                        blank=True, default=dict, help_text="Added to the line's explanation. {name} shows a value."
                    ),
                ),
                (
                    "vat_class",
                    models.CharField(
                        default="heat",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                        verbose_name="VAT class",
                    ),
                ),
                ("account", models.CharField(blank=True, max_length=60, verbose_name="revenue account")),
                (
                    "in_advances",
                    models.BooleanField(default=True, help_text="Off for a charge that cannot be foreseen."),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)ss",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="VatRate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("country", models.CharField(choices=tariffs.models.validators.countries, max_length=2)),
                (
                    "vat_class",
                    models.CharField(
                        default="heat",
                        help_text="As the charges name it.",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                        verbose_name="VAT class",
                    ),
                ),
                (
                    "customers",
                    models.CharField(
                        choices=[("all", "All"), ("households", "Households"), ("businesses", "Businesses")],
                        default="all",
                        max_length=10,
                    ),
                ),
                (
                    "start_date",
                    models.DateField(validators=[tariffs.models.validators.validate_day], verbose_name="from"),
                ),
                (
                    "percent",
                    tariffs.models.fields.ExactDecimalField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ]
                    ),
                ),
                ("source", models.CharField(blank=True, max_length=500)),
            ],
            options={
                "verbose_name": "VAT rate",
                "ordering": ["country", "vat_class", "start_date"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("country", "vat_class", "customers", "start_date"), name="one_vat_rate_at_a_time"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="NetworkFlow",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField(verbose_name="month")),
                ("m3_per_mwh", tariffs.models.fields.ExactDecimalField(verbose_name="m³/MWh")),
                ("meters", models.PositiveIntegerField()),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="flows", to="tariffs.network"
                    ),
                ),
            ],
            options={
                "verbose_name": "measured mean flow",
                "ordering": ["-start_date"],
                "constraints": [models.UniqueConstraint(fields=("network", "start_date"), name="one_flow_a_month")],
            },
        ),
        migrations.CreateModel(
            name="SeriesValue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "start_date",
                    models.DateField(validators=[tariffs.models.validators.validate_day], verbose_name="from"),
                ),
                (
                    "hour",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="In an hourly series. Empty: the whole day.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(23)],
                        verbose_name="hour (UTC)",
                    ),
                ),
                ("value", tariffs.models.fields.ExactDecimalField()),
                (
                    "network",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty: for all.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="tariffs.network",
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="entries", to="tariffs.series"
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty: for all.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="tariffs.supplier",
                    ),
                ),
            ],
            options={
                "ordering": ["series_id", "-start_date", "-hour"],
                "constraints": [
                    models.UniqueConstraint(
                        models.F("series"),
                        models.F("start_date"),
                        django.db.models.functions.comparison.Coalesce("hour", 24),
                        django.db.models.functions.comparison.Coalesce(
                            "supplier", 0, output_field=models.BigIntegerField()
                        ),
                        django.db.models.functions.comparison.Coalesce(
                            "network", 0, output_field=models.BigIntegerField()
                        ),
                        name="one_series_value_at_a_time",
                        violation_error_message="The series has a value for that time already.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("supplier", None), ("network", None), _connector="OR"),
                        name="series_value_has_one_scope",
                        violation_error_message="A value is for a supplier or for a network, not both.",
                    ),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="tariffversion",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("end_date__isnull", True), ("end_date__gte", models.F("start_date")), _connector="OR"
                ),
                name="tariffs_tariffversion_in_order",
                violation_error_message="The last day cannot be before the first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="tariffversion",
            constraint=models.UniqueConstraint(fields=("tariff", "name"), name="one_version_of_a_name"),
        ),
    ]
