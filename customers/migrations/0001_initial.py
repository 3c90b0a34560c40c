import django.contrib.auth.models
import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import customers.models.imports
import tariffs.models.fields
import tariffs.models.validators


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="AgreedPrice",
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
                ("charge", models.CharField(max_length=60, validators=[tariffs.models.validators.validate_name])),
                ("price", tariffs.models.fields.ExactDecimalField()),
                (
                    "unit",
                    models.CharField(
                        help_text="Such as EUR/GJ or ct/kWh.",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_unit],
                    ),
                ),
                (
                    "indexed",
                    models.BooleanField(
                        default=True, help_text="It follows the charge's index, where the tariff names one."
                    ),
                ),
                (
                    "factor",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        help_text="The index at which it was agreed. Empty: the tariff's on its first day.",
                        null=True,
                    ),
                ),
            ],
            options={
                "ordering": ["charge", "start_date"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Connection",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=40, unique=True)),
                ("street", models.CharField(blank=True, max_length=200)),
                ("postcode", models.CharField(blank=True, max_length=20)),
                ("city", models.CharField(blank=True, max_length=100)),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="ConnectionFacts",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "start_date",
                    models.DateField(validators=[tariffs.models.validators.validate_day], verbose_name="from"),
                ),
                (
                    "capacity_kwth",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="capacity (kWth)",
                    ),
                ),
                (
                    "flow_m3h",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="flow (m³/h)",
                    ),
                ),
                (
                    "subscribed_kw",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="subscribed power (kW)",
                    ),
                ),
                ("block_heating", models.BooleanField(default=False)),
                ("bivalent", models.BooleanField(default=False)),
            ],
            options={
                "verbose_name": "capacity and kind",
                "verbose_name_plural": "capacity and kind",
                "ordering": ["start_date"],
            },
        ),
        migrations.CreateModel(
            name="Contract",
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
                    "service",
                    models.CharField(
                        choices=[("heat", "Heat"), ("hot_water", "Separately billed tap water")],
                        default="heat",
                        max_length=10,
                    ),
                ),
                (
                    "billing_start_date",
                    models.DateField(
                        blank=True,
                        help_text="Only if another system billed the days before.",
                        null=True,
                        validators=[tariffs.models.validators.validate_day],
                        verbose_name="billed here from",
                    ),
                ),
                (
                    "payment",
                    models.CharField(
                        choices=[
                            ("advances", "Monthly advances and a yearly settlement"),
                            ("actual", "Monthly, on actual use"),
                        ],
                        default="advances",
                        max_length=10,
                    ),
                ),
                (
                    "settlement_month",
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
                        verbose_name="settlement year starts in",
                    ),
                ),
                (
                    "expected_annual_use",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        help_text="For advances, until there is a year of readings.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "expected_use_unit",
                    models.CharField(
                        choices=[("Wh", "Wh"), ("kWh", "kWh"), ("MWh", "MWh"), ("GJ", "GJ")],
                        default="kWh",
                        max_length=3,
                        verbose_name="its unit",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ContractFact",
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
                    models.CharField(
                        max_length=60, validators=[tariffs.models.validators.validate_name], verbose_name="input"
                    ),
                ),
                ("value", models.CharField(max_length=60)),
            ],
            options={
                "verbose_name": "fact",
                "ordering": ["name", "start_date"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Customer",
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
                ("number", models.CharField(max_length=40, unique=True)),
                ("name", models.CharField(max_length=200)),
                ("email", models.EmailField(blank=True, max_length=254)),
                (
                    "business",
                    models.BooleanField(
                        default=False, help_text="VAT rates and some prices differ from a household's."
                    ),
                ),
                (
                    "buyer_reference",
                    models.CharField(
                        blank=True,
                        help_text="What the customer wants on every invoice, such as a Leitweg-ID.",
                        max_length=60,
                    ),
                ),
                (
                    "by_post",
                    models.BooleanField(default=False, help_text="Invoices go on paper, even with an e-mail address."),
                ),
                (
                    "objects_to_data_exchange",
                    models.BooleanField(
                        default=False,
                        help_text="Lists of entitled customers, as for a social tariff, then pass them over.",
                    ),
                ),
                ("language", models.CharField(choices=tariffs.models.validators.languages, default="en", max_length=2)),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalAccess",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("site_url", models.URLField(editable=False, help_text="Where the invitation's link leads.")),
                ("invited_at", models.DateTimeField(editable=False, null=True, verbose_name="invitation sent")),
                ("error", models.TextField(blank=True, editable=False)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical portal login",
                "verbose_name_plural": "historical portal logins",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalAgreedPrice",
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
                ("charge", models.CharField(max_length=60, validators=[tariffs.models.validators.validate_name])),
                ("price", tariffs.models.fields.ExactDecimalField()),
                (
                    "unit",
                    models.CharField(
                        help_text="Such as EUR/GJ or ct/kWh.",
                        max_length=60,
                        validators=[tariffs.models.validators.validate_unit],
                    ),
                ),
                (
                    "indexed",
                    models.BooleanField(
                        default=True, help_text="It follows the charge's index, where the tariff names one."
                    ),
                ),
                (
                    "factor",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        help_text="The index at which it was agreed. Empty: the tariff's on its first day.",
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
            ],
            options={
                "verbose_name": "historical agreed price",
                "verbose_name_plural": "historical agreed prices",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalConnection",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("code", models.CharField(db_index=True, max_length=40)),
                ("street", models.CharField(blank=True, max_length=200)),
                ("postcode", models.CharField(blank=True, max_length=20)),
                ("city", models.CharField(blank=True, max_length=100)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical connection",
                "verbose_name_plural": "historical connections",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalConnectionFacts",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "start_date",
                    models.DateField(validators=[tariffs.models.validators.validate_day], verbose_name="from"),
                ),
                (
                    "capacity_kwth",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="capacity (kWth)",
                    ),
                ),
                (
                    "flow_m3h",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="flow (m³/h)",
                    ),
                ),
                (
                    "subscribed_kw",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="subscribed power (kW)",
                    ),
                ),
                ("block_heating", models.BooleanField(default=False)),
                ("bivalent", models.BooleanField(default=False)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical capacity and kind",
                "verbose_name_plural": "historical capacity and kind",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalContract",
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
                    "service",
                    models.CharField(
                        choices=[("heat", "Heat"), ("hot_water", "Separately billed tap water")],
                        default="heat",
                        max_length=10,
                    ),
                ),
                (
                    "billing_start_date",
                    models.DateField(
                        blank=True,
                        help_text="Only if another system billed the days before.",
                        null=True,
                        validators=[tariffs.models.validators.validate_day],
                        verbose_name="billed here from",
                    ),
                ),
                (
                    "payment",
                    models.CharField(
                        choices=[
                            ("advances", "Monthly advances and a yearly settlement"),
                            ("actual", "Monthly, on actual use"),
                        ],
                        default="advances",
                        max_length=10,
                    ),
                ),
                (
                    "settlement_month",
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
                        verbose_name="settlement year starts in",
                    ),
                ),
                (
                    "expected_annual_use",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        help_text="For advances, until there is a year of readings.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                    ),
                ),
                (
                    "expected_use_unit",
                    models.CharField(
                        choices=[("Wh", "Wh"), ("kWh", "kWh"), ("MWh", "MWh"), ("GJ", "GJ")],
                        default="kWh",
                        max_length=3,
                        verbose_name="its unit",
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
                "verbose_name": "historical contract",
                "verbose_name_plural": "historical contracts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalContractFact",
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
                    models.CharField(
                        max_length=60, validators=[tariffs.models.validators.validate_name], verbose_name="input"
                    ),
                ),
                ("value", models.CharField(max_length=60)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical fact",
                "verbose_name_plural": "historical facts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalCustomer",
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
                ("number", models.CharField(db_index=True, max_length=40)),
                ("name", models.CharField(max_length=200)),
                ("email", models.EmailField(blank=True, max_length=254)),
                (
                    "business",
                    models.BooleanField(
                        default=False, help_text="VAT rates and some prices differ from a household's."
                    ),
                ),
                (
                    "buyer_reference",
                    models.CharField(
                        blank=True,
                        help_text="What the customer wants on every invoice, such as a Leitweg-ID.",
                        max_length=60,
                    ),
                ),
                (
                    "by_post",
                    models.BooleanField(default=False, help_text="Invoices go on paper, even with an e-mail address."),
                ),
                (
                    "objects_to_data_exchange",
                    models.BooleanField(
                        default=False,
                        help_text="Lists of entitled customers, as for a social tariff, then pass them over.",
                    ),
                ),
                ("language", models.CharField(choices=tariffs.models.validators.languages, default="en", max_length=2)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical customer",
                "verbose_name_plural": "historical customers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalImportSource",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("readings", "Readings"),
                            ("contracts", "Contracts"),
                            ("series", "Series"),
                            ("entitlements", "Entitled customers"),
                        ],
                        default="readings",
                        max_length=12,
                        verbose_name="contents",
                    ),
                ),
                ("columns", tariffs.models.fields.PairsField(blank=True, default=dict)),
                (
                    "decimal",
                    models.CharField(
                        blank=True,
                        choices=[("", "As the file shows"), (".", "Point: 1,200.5"), (",", "Comma: 1.200,5")],
                        max_length=1,
                        verbose_name="decimal mark",
                    ),
                ),
                (
                    "date_order",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "As the file shows"),
                            ("dmy", "Day first: 03/04 is 3 April"),
                            ("mdy", "Month first: 03/04 is 4 March"),
                        ],
                        max_length=3,
                    ),
                ),
                (
                    "encoding",
                    models.CharField(
                        blank=True, help_text="Only for another code page, such as cp1250.", max_length=30
                    ),
                ),
                ("sheet", models.CharField(blank=True, help_text="Only for a workbook with several.", max_length=100)),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        choices=[("", "The meter's own"), ("Wh", "Wh"), ("kWh", "kWh"), ("MWh", "MWh"), ("GJ", "GJ")],
                        help_text="For readings whose row names none.",
                        max_length=3,
                    ),
                ),
                (
                    "series_name",
                    models.CharField(
                        blank=True,
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                        verbose_name="series",
                    ),
                ),
                (
                    "interval",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "As the file shows"),
                            ("hour", "Hour"),
                            ("day", "Day"),
                            ("month", "Month"),
                            ("quarter", "Quarter"),
                            ("year", "Year"),
                        ],
                        help_text="Of a new series.",
                        max_length=10,
                    ),
                ),
                ("name", models.CharField(db_index=True, max_length=100)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical import source",
                "verbose_name_plural": "historical import sources",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalMeter",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("number", models.CharField(db_index=True, max_length=40)),
                (
                    "service",
                    models.CharField(
                        choices=[("heat", "Heat"), ("hot_water", "Separately billed tap water")],
                        default="heat",
                        max_length=10,
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[("Wh", "Wh"), ("kWh", "kWh"), ("MWh", "MWh"), ("GJ", "GJ")], max_length=3
                    ),
                ),
                (
                    "digits",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Of the energy register, before the decimal mark.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(15),
                        ],
                    ),
                ),
                ("installed_at", models.DateTimeField(blank=True, help_text="Empty: before any contract.", null=True)),
                ("removed_at", models.DateTimeField(blank=True, null=True)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical meter",
                "verbose_name_plural": "historical meters",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalMeterToReview",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("number", models.CharField(db_index=True, max_length=40)),
                (
                    "service",
                    models.CharField(
                        choices=[("heat", "Heat"), ("hot_water", "Separately billed tap water")],
                        default="heat",
                        max_length=10,
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[("Wh", "Wh"), ("kWh", "kWh"), ("MWh", "MWh"), ("GJ", "GJ")], max_length=3
                    ),
                ),
                (
                    "digits",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Of the energy register, before the decimal mark.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(15),
                        ],
                    ),
                ),
                ("installed_at", models.DateTimeField(blank=True, help_text="Empty: before any contract.", null=True)),
                ("removed_at", models.DateTimeField(blank=True, null=True)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical meter to review",
                "verbose_name_plural": "historical readings to review",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalOneOffCharge",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("charge", models.CharField(max_length=60, validators=[tariffs.models.validators.validate_name])),
                (
                    "charge_date",
                    models.DateField(validators=[tariffs.models.validators.validate_day], verbose_name="date"),
                ),
                ("quantity", tariffs.models.fields.ExactDecimalField()),
                (
                    "price",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True, help_text="Net, per unit. Empty: the tariff's, or the agreed one.", null=True
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=300)),
                ("explanation", models.JSONField(default=list, editable=False)),
                ("invoiced", models.BooleanField(default=False, editable=False)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical one-off charge",
                "verbose_name_plural": "historical one-off charges",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalOverdraw",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("overdraw_date", models.DateField(verbose_name="date")),
                ("measured_kw", tariffs.models.fields.ExactDecimalField()),
                ("from_kw", tariffs.models.fields.ExactDecimalField()),
                ("to_kw", tariffs.models.fields.ExactDecimalField()),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical overdraw",
                "verbose_name_plural": "historical overdraws",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPowerChoice",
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
                ("asked_date", models.DateField(verbose_name="asked on")),
                ("kw", tariffs.models.fields.ExactDecimalField(verbose_name="kW")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
            ],
            options={
                "verbose_name": "historical power choice",
                "verbose_name_plural": "historical power choices",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalReading",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("read_at", models.DateTimeField()),
                (
                    "energy",
                    tariffs.models.fields.ExactDecimalField(validators=[django.core.validators.MinValueValidator(0)]),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[("Wh", "Wh"), ("kWh", "kWh"), ("MWh", "MWh"), ("GJ", "GJ")], max_length=3
                    ),
                ),
                (
                    "volume_m3",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="volume (m³)",
                    ),
                ),
                (
                    "water_loss_m3",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="water loss (m³)",
                    ),
                ),
                (
                    "supply_m3c",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="volume × supply temperature (m³·°C)",
                    ),
                ),
                (
                    "return_m3c",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="volume × return temperature (m³·°C)",
                    ),
                ),
                (
                    "origin",
                    models.CharField(
                        choices=[
                            ("remote", "Remote"),
                            ("staff", "Staff"),
                            ("customer", "Customer"),
                            ("estimate", "Estimate"),
                        ],
                        default="staff",
                        max_length=10,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("accepted", "Accepted"), ("doubtful", "Doubtful"), ("rejected", "Rejected")],
                        default="accepted",
                        editable=False,
                        max_length=10,
                    ),
                ),
                (
                    "doubt",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("fall", "The register is lower than before"),
                            ("zero", "The register shows zero"),
                            ("high", "The register is higher than later"),
                            ("capacity", "Far more than the connection can take"),
                            ("spike", "Far more than this meter usually counts"),
                            ("after_spike", "It goes on from a doubtful jump"),
                            ("standstill", "The register stands still in winter"),
                            ("future", "It was dated in the future"),
                            ("outside", "The meter was not installed then"),
                        ],
                        editable=False,
                        max_length=12,
                    ),
                ),
                (
                    "reviewed",
                    models.BooleanField(default=False, editable=False, help_text="Staff have accepted it as it is."),
                ),
                (
                    "rollover",
                    models.BooleanField(
                        default=False, editable=False, help_text="The register has passed zero since the last."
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
                "verbose_name": "historical reading",
                "verbose_name_plural": "historical readings",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalRecommendation",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("year", models.PositiveSmallIntegerField()),
                ("kw", tariffs.models.fields.ExactDecimalField(verbose_name="kW")),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("signature", "The line through power and temperature"),
                            ("peaks", "The highest days"),
                            ("staff", "Entered by staff"),
                        ],
                        max_length=10,
                    ),
                ),
                ("working", models.JSONField(default=dict)),
                (
                    "applied",
                    models.BooleanField(default=False, help_text="It has become the connection's subscribed power."),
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
                "verbose_name": "historical recommendation",
                "verbose_name_plural": "historical recommendations",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTariffAssignment",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "start_date",
                    models.DateField(validators=[tariffs.models.validators.validate_day], verbose_name="from"),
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
                "verbose_name": "historical tariff",
                "verbose_name_plural": "historical tariffs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Import",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("readings", "Readings"),
                            ("contracts", "Contracts"),
                            ("series", "Series"),
                            ("entitlements", "Entitled customers"),
                        ],
                        default="readings",
                        max_length=12,
                        verbose_name="contents",
                    ),
                ),
                ("columns", tariffs.models.fields.PairsField(blank=True, default=dict)),
                (
                    "decimal",
                    models.CharField(
                        blank=True,
                        choices=[("", "As the file shows"), (".", "Point: 1,200.5"), (",", "Comma: 1.200,5")],
                        max_length=1,
                        verbose_name="decimal mark",
                    ),
                ),
                (
                    "date_order",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "As the file shows"),
                            ("dmy", "Day first: 03/04 is 3 April"),
                            ("mdy", "Month first: 03/04 is 4 March"),
                        ],
                        max_length=3,
                    ),
                ),
                (
                    "encoding",
                    models.CharField(
                        blank=True, help_text="Only for another code page, such as cp1250.", max_length=30
                    ),
                ),
                ("sheet", models.CharField(blank=True, help_text="Only for a workbook with several.", max_length=100)),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        choices=[("", "The meter's own"), ("Wh", "Wh"), ("kWh", "kWh"), ("MWh", "MWh"), ("GJ", "GJ")],
                        help_text="For readings whose row names none.",
                        max_length=3,
                    ),
                ),
                (
                    "series_name",
                    models.CharField(
                        blank=True,
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                        verbose_name="series",
                    ),
                ),
                (
                    "interval",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "As the file shows"),
                            ("hour", "Hour"),
                            ("day", "Day"),
                            ("month", "Month"),
                            ("quarter", "Quarter"),
                            ("year", "Year"),
                        ],
                        help_text="Of a new series.",
                        max_length=10,
                    ),
                ),
                ("file", models.FileField(max_length=200, upload_to=customers.models.imports.upload_path)),
                ("size", models.PositiveBigIntegerField()),
                ("sha256", models.CharField(db_index=True, max_length=64, verbose_name="SHA-256")),
                ("sent_at", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("checking", "Checking"),
                            ("unclear", "Unclear"),
                            ("previewed", "Previewed"),
                            ("importing", "Importing"),
                            ("finished", "Finished"),
                            ("failed", "Failed"),
                        ],
                        default="checking",
                        max_length=10,
                    ),
                ),
                (
                    "revision",
                    models.PositiveIntegerField(default=1, help_text="Rises whenever the settings are changed."),
                ),
                ("headers", models.JSONField(default=list)),
                ("outcome", models.JSONField(default=dict)),
                ("error", models.TextField(blank=True)),
                ("take_good_rows", models.BooleanField(default=False)),
                ("finished_at", models.DateTimeField(null=True)),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="ImportSource",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("readings", "Readings"),
                            ("contracts", "Contracts"),
                            ("series", "Series"),
                            ("entitlements", "Entitled customers"),
                        ],
                        default="readings",
                        max_length=12,
                        verbose_name="contents",
                    ),
                ),
                ("columns", tariffs.models.fields.PairsField(blank=True, default=dict)),
                (
                    "decimal",
                    models.CharField(
                        blank=True,
                        choices=[("", "As the file shows"), (".", "Point: 1,200.5"), (",", "Comma: 1.200,5")],
                        max_length=1,
                        verbose_name="decimal mark",
                    ),
                ),
                (
                    "date_order",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "As the file shows"),
                            ("dmy", "Day first: 03/04 is 3 April"),
                            ("mdy", "Month first: 03/04 is 4 March"),
                        ],
                        max_length=3,
                    ),
                ),
                (
                    "encoding",
                    models.CharField(
                        blank=True, help_text="Only for another code page, such as cp1250.", max_length=30
                    ),
                ),
                ("sheet", models.CharField(blank=True, help_text="Only for a workbook with several.", max_length=100)),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        choices=[("", "The meter's own"), ("Wh", "Wh"), ("kWh", "kWh"), ("MWh", "MWh"), ("GJ", "GJ")],
                        help_text="For readings whose row names none.",
                        max_length=3,
                    ),
                ),
                (
                    "series_name",
                    models.CharField(
                        blank=True,
                        max_length=60,
                        validators=[tariffs.models.validators.validate_name],
                        verbose_name="series",
                    ),
                ),
                (
                    "interval",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "As the file shows"),
                            ("hour", "Hour"),
                            ("day", "Day"),
                            ("month", "Month"),
                            ("quarter", "Quarter"),
                            ("year", "Year"),
                        ],
                        help_text="Of a new series.",
                        max_length=10,
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Meter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(max_length=40, unique=True)),
                (
                    "service",
                    models.CharField(
                        choices=[("heat", "Heat"), ("hot_water", "Separately billed tap water")],
                        default="heat",
                        max_length=10,
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[("Wh", "Wh"), ("kWh", "kWh"), ("MWh", "MWh"), ("GJ", "GJ")], max_length=3
                    ),
                ),
                (
                    "digits",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Of the energy register, before the decimal mark.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(15),
                        ],
                    ),
                ),
                ("installed_at", models.DateTimeField(blank=True, help_text="Empty: before any contract.", null=True)),
                ("removed_at", models.DateTimeField(blank=True, null=True)),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("year", models.PositiveSmallIntegerField()),
                ("kw", tariffs.models.fields.ExactDecimalField(null=True, verbose_name="kW")),
                ("email", models.EmailField(blank=True, help_text="Empty: to be printed and posted.", max_length=254)),
                ("subject", models.CharField(max_length=300)),
                ("body", models.TextField()),
                ("written_at", models.DateTimeField()),
                ("sent_at", models.DateTimeField(null=True)),
                ("error", models.TextField(blank=True)),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="OneOffCharge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("charge", models.CharField(max_length=60, validators=[tariffs.models.validators.validate_name])),
                (
                    "charge_date",
                    models.DateField(validators=[tariffs.models.validators.validate_day], verbose_name="date"),
                ),
                ("quantity", tariffs.models.fields.ExactDecimalField()),
                (
                    "price",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True, help_text="Net, per unit. Empty: the tariff's, or the agreed one.", null=True
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=300)),
                ("explanation", models.JSONField(default=list, editable=False)),
                ("invoiced", models.BooleanField(default=False, editable=False)),
            ],
            options={
                "verbose_name": "one-off charge",
                "ordering": ["charge_date", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Overdraw",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("overdraw_date", models.DateField(verbose_name="date")),
                ("measured_kw", tariffs.models.fields.ExactDecimalField()),
                ("from_kw", tariffs.models.fields.ExactDecimalField()),
                ("to_kw", tariffs.models.fields.ExactDecimalField()),
            ],
            options={
                "ordering": ["overdraw_date"],
            },
        ),
        migrations.CreateModel(
            name="PowerChoice",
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
                ("asked_date", models.DateField(verbose_name="asked on")),
                ("kw", tariffs.models.fields.ExactDecimalField(verbose_name="kW")),
            ],
            options={
                "ordering": ["start_date"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("read_at", models.DateTimeField()),
                (
                    "energy",
                    tariffs.models.fields.ExactDecimalField(validators=[django.core.validators.MinValueValidator(0)]),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[("Wh", "Wh"), ("kWh", "kWh"), ("MWh", "MWh"), ("GJ", "GJ")], max_length=3
                    ),
                ),
                (
                    "volume_m3",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="volume (m³)",
                    ),
                ),
                (
                    "water_loss_m3",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="water loss (m³)",
                    ),
                ),
                (
                    "supply_m3c",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="volume × supply temperature (m³·°C)",
                    ),
                ),
                (
                    "return_m3c",
                    tariffs.models.fields.ExactDecimalField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="volume × return temperature (m³·°C)",
                    ),
                ),
                (
                    "origin",
                    models.CharField(
                        choices=[
                            ("remote", "Remote"),
                            ("staff", "Staff"),
                            ("customer", "Customer"),
                            ("estimate", "Estimate"),
                        ],
                        default="staff",
                        max_length=10,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("accepted", "Accepted"), ("doubtful", "Doubtful"), ("rejected", "Rejected")],
                        default="accepted",
                        editable=False,
                        max_length=10,
                    ),
                ),
                (
                    "doubt",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("fall", "The register is lower than before"),
                            ("zero", "The register shows zero"),
                            ("high", "The register is higher than later"),
                            ("capacity", "Far more than the connection can take"),
                            ("spike", "Far more than this meter usually counts"),
                            ("after_spike", "It goes on from a doubtful jump"),
                            ("standstill", "The register stands still in winter"),
                            ("future", "It was dated in the future"),
                            ("outside", "The meter was not installed then"),
                        ],
                        editable=False,
                        max_length=12,
                    ),
                ),
                (
                    "reviewed",
                    models.BooleanField(default=False, editable=False, help_text="Staff have accepted it as it is."),
                ),
                (
                    "rollover",
                    models.BooleanField(
                        default=False, editable=False, help_text="The register has passed zero since the last."
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Recommendation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("year", models.PositiveSmallIntegerField()),
                ("kw", tariffs.models.fields.ExactDecimalField(verbose_name="kW")),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("signature", "The line through power and temperature"),
                            ("peaks", "The highest days"),
                            ("staff", "Entered by staff"),
                        ],
                        max_length=10,
                    ),
                ),
                ("working", models.JSONField(default=dict)),
                (
                    "applied",
                    models.BooleanField(default=False, help_text="It has become the connection's subscribed power."),
                ),
            ],
            options={
                "ordering": ["year"],
            },
        ),
        migrations.CreateModel(
            name="TariffAssignment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "start_date",
                    models.DateField(validators=[tariffs.models.validators.validate_day], verbose_name="from"),
                ),
            ],
            options={
                "verbose_name": "tariff",
                "ordering": ["start_date"],
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        error_messages={"unique": "A user with that username already exists."},
                        help_text="Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.",
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="username",
                    ),
                ),
                ("first_name", models.CharField(blank=True, max_length=150, verbose_name="first name")),
                ("last_name", models.CharField(blank=True, max_length=150, verbose_name="last name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email address")),
                (
                    "is_staff",
                    models.BooleanField(
                        default=False,
                        help_text="Designates whether the user can log into this admin site.",
                        verbose_name="staff status",
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Designates whether this user should be treated as active. Unselect this instead of deleting accounts.",
                        verbose_name="active",
                    ),
                ),
                ("date_joined", models.DateTimeField(default=django.utils.timezone.now, verbose_name="date joined")),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
            ],
            options={
                "verbose_name": "user",
                "verbose_name_plural": "users",
                "abstract": False,
            },
            managers=[
                ("objects", django.contrib.auth.models.UserManager()),
            ],
        ),
        migrations.CreateModel(
            name="Access",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("site_url", models.URLField(editable=False, help_text="Where the invitation's link leads.")),
                ("invited_at", models.DateTimeField(editable=False, null=True, verbose_name="invitation sent")),
                ("error", models.TextField(blank=True, editable=False)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="accesses",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="login",
                    ),
                ),
            ],
            options={
                "verbose_name": "portal login",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(help_text="The program that uses it.", max_length=100)),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("created_at", models.DateTimeField(editable=False, verbose_name="made")),
                ("used_at", models.DateTimeField(editable=False, null=True, verbose_name="last used")),
                ("revoked_at", models.DateTimeField(editable=False, null=True, verbose_name="revoked")),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="api_tokens",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "API token",
                "ordering": ["-pk"],
            },
        ),
    ]
