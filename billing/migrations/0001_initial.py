from django.db import migrations, models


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
                            ("staff", "An amount that staff or the customer set"),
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
            name="CheckUp",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reached_at", models.DateTimeField()),
            ],
        ),
    ]
