from tests.business import Business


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
