from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("billing", "0008_idempotency_keys")]

    operations = [
        migrations.AlterField(
            model_name="flag",
            name="kind",
            field=models.CharField(
                choices=[
                    ("missed", "Months that were not billed"),
                    ("vacancy", "Use during a vacancy"),
                    ("tariff", "May belong on another tariff"),
                    ("fault", "Could not be checked"),
                ],
                max_length=10,
            ),
        ),
    ]
