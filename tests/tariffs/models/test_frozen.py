import pytest
from django.db import IntegrityError, connection, transaction

from tariffs import guards
from tariffs.models import Charge, Check, Input, Parameter, Table, TableRow, TariffVersion
from tests.tariffs.village import VILLAGE


def refused(write):
    with pytest.raises(IntegrityError, match="published tariff version cannot be changed"), transaction.atomic():
        write()


def delete_in_sql(row):
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {row._meta.db_table} WHERE id = %s", [row.pk])


def test_every_guard_stands_after_all_migrations(db):
    assert guards.absent(connection) == []


@pytest.mark.parametrize("model", [Input, Parameter, Table, TableRow, Charge, Check])
def test_the_database_refuses_to_change_add_or_remove_a_published_part(imported, publish, model):
    (draft,) = imported(VILLAGE).drafts
    row = model.objects.latest("pk")
    rows = model.objects.filter(pk=row.pk)
    assert rows.update(position=7) == 1
    publish(draft)

    refused(lambda: rows.update(position=8))
    refused(lambda: delete_in_sql(row))
    row.pk = None
    refused(lambda: model.objects.bulk_create([row]))


def test_the_database_refuses_to_reopen_or_remove_a_published_version(imported, publish):
    version = publish(*imported(VILLAGE).drafts)
    refused(lambda: TariffVersion.objects.filter(pk=version.pk).update(state="draft"))
    refused(lambda: delete_in_sql(version))


def test_a_part_cannot_be_moved_into_or_out_of_a_published_version(imported, publish):
    version = publish(*imported(VILLAGE).drafts)
    (draft,) = imported(VILLAGE, code="other").drafts
    refused(lambda: draft.charges.update(version=version))
    refused(lambda: version.charges.update(version=draft))
