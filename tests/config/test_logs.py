import json
import logging
from smtplib import SMTPRecipientsRefused

import pytest

from config import logs
from customers.models import User


@pytest.fixture
def written(caplog):
    caplog.set_level(logging.INFO)
    return lambda format_: [logs.FORMATS[format_]().format(record) for record in caplog.records]


def test_line_carries_the_fields_that_it_was_given(written):
    logging.getLogger("billing.runs").info("Held:\n%s", "no reading", extra={"run": 7, "contract": 1042})

    (line,) = written("json")
    entry = json.loads(line)
    assert "\n" not in line
    assert entry.pop("time").endswith("+00:00")
    assert entry == {
        "level": "INFO",
        "logger": "billing.runs",
        "message": "Held:\nno reading",
        "run": 7,
        "contract": 1042,
    }
    assert written("text")[0].endswith(" INFO Held:\nno reading run=7 contract=1042")


@pytest.mark.parametrize("format_", logs.FORMATS)
@pytest.mark.parametrize(
    "error",
    [
        SMTPRecipientsRefused({"private.person@customer.example": (550, "No such user")}),
        OSError("Cannot reach redis://:private@queue.example:6379/0"),
        OSError("Error handling request /admin/customers/customer/?q=private+person"),
        OSError("Internal Server Error: /accounts/password/reset/key/1-private/"),
        OSError("duplicate key value\nDETAIL:  Key (name)=(A private person) already exists."),
    ],
)
def test_what_an_error_tells_of_people_and_secrets_is_left_out(written, format_, error):
    logging.getLogger("billing").error("Failed: %s", error, exc_info=error, extra={"data": {"args": "private"}})

    (line,) = written(format_)
    assert type(error).__name__ in line
    assert "private" not in line


def test_request_is_logged_by_its_route_and_the_id_of_its_user(written, client, db):
    user = User.objects.create_superuser("private")
    client.force_login(user)

    client.get("/admin/customers/customer/?q=private")

    (entry,) = map(json.loads, written("json"))
    assert (entry["route"], entry["status"], entry["user"]) == ("admin:customers_customer_changelist", 200, user.pk)
    assert "private" not in str(entry)
