from tests.business import Business, contract_row
from tests.installation import Installation


def test_demo_on_a_fresh_folder_bills_every_supplier_and_a_second_time_changes_nothing(demo, tmp_path):
    installation, first_report = demo

    assert installation.command("demo", "--no-serve").out == first_report
    assert "Logins:\n  admin" in first_report
    settlements = Business(installation.command, tmp_path).invoices(kind="settlement")
    assert {one["supplier"] for one in settlements} >= {"be", "de", "nl", "se"}
    assert "no difference and no gap" in installation.command("verify").out


def test_bad_input_ends_with_status_1_and_a_message_on_standard_error(demo, tmp_path):
    installation, _ = demo
    path = tmp_path / "readings.csv"
    path.write_text("meter,read_at,energy\nNOWHERE,2022-01-01,1\n")

    for arguments, cause in [
        (["import_readings", path], "readings.csv, row 2: There is no meter NOWHERE."),
        (["import_contracts", tmp_path / "absent.csv"], "absent.csv"),
        (["bill", "advances", "--month", "January"], "is not a month"),
    ]:
        ended = installation.command(*arguments, refused=True)
        assert (ended.out, cause in ended.err) == ("", True)


def test_command_before_the_database_is_set_up_says_what_to_do(tmp_path):
    assert "migrate" in Installation(tmp_path).command("verify", refused=True).err


def test_demo_refuses_a_database_with_real_customers(committing_db, business):
    business.contracts([contract_row("A")])

    assert "has customers of its own" in business.command("demo", "--no-serve", refused=True).refusal
    assert business.invoices() == []
