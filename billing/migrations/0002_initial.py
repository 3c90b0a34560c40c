import django.db.models.deletion
import django.db.models.expressions
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("billing", "0001_initial"),
        ("customers", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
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
        migrations.AddField(
            model_name="historicaladvanceplan",
            name="contract",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="customers.contract",
            ),
        ),
        migrations.AddField(
            model_name="historicaladvanceplan",
            name="history_user",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="historicalnumberseries",
            name="history_user",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="historicalnumberseries",
            name="supplier",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="tariffs.supplier",
            ),
        ),
        migrations.AddField(
            model_name="historicalrun",
            name="history_user",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="historicalrun",
            name="started_by",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="historicalrun",
            name="supplier",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="tariffs.supplier",
            ),
        ),
        migrations.AddField(
            model_name="historicalschedule",
            name="history_user",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="historicalschedule",
            name="supplier",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="tariffs.supplier",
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
            model_name="invoice",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="invoices", to="customers.contract"
            ),
        ),
        migrations.AddField(
            model_name="invoice",
            name="issued_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="invoice",
            name="supplier",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="invoices", to="tariffs.supplier"
            ),
        ),
        migrations.AddField(
            model_name="historicaladvanceplan",
            name="settlement",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="billing.invoice",
                verbose_name="renewed by",
            ),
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
        migrations.AddField(
            model_name="invoiceline",
            name="deducts",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="deducted_on", to="billing.invoice"
            ),
        ),
        migrations.AddField(
            model_name="invoiceline",
            name="invoice",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name="lines", to="billing.invoice"
            ),
        ),
        migrations.AddField(
            model_name="invoiceline",
            name="one_off",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="lines",
                to="customers.oneoffcharge",
            ),
        ),
        migrations.AddField(
            model_name="invoicevat",
            name="invoice",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="vat_totals", to="billing.invoice"
            ),
        ),
        migrations.AddField(
            model_name="numberseries",
            name="supplier",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="number_series", to="tariffs.supplier"
            ),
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
        migrations.AddField(
            model_name="run",
            name="started_by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="supplier",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="runs",
                to="tariffs.supplier",
            ),
        ),
        migrations.AddField(
            model_name="runitem",
            name="approved_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="runitem",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="run_items", to="customers.contract"
            ),
        ),
        migrations.AddField(
            model_name="runitem",
            name="run",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name="items", to="billing.run"
            ),
        ),
        migrations.AddField(
            model_name="invoice",
            name="item",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="invoices", to="billing.runitem"
            ),
        ),
        migrations.AddField(
            model_name="schedule",
            name="supplier",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE, related_name="schedule", to="tariffs.supplier"
            ),
        ),
        migrations.AddField(
            model_name="whatif",
            name="baseline",
            field=models.ForeignKey(
                help_text="Empty: the prices of each day.",
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="tariffs.tariffversion",
            ),
        ),
        migrations.AddField(
            model_name="whatif",
            name="started_by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="whatif",
            name="version",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="what_ifs", to="tariffs.tariffversion"
            ),
        ),
        migrations.AddField(
            model_name="whatifitem",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="customers.contract"
            ),
        ),
        migrations.AddField(
            model_name="whatifitem",
            name="what_if",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="items", to="billing.whatif"
            ),
        ),
        migrations.AddIndex(
            model_name="billedperiod",
            index=models.Index(fields=["contract", "kind", "end_date"], name="billing_bil_contrac_fdde06_idx"),
        ),
        migrations.AddConstraint(
            model_name="invoiceline",
            constraint=models.UniqueConstraint(fields=("invoice", "position"), name="one_line_per_position"),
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
