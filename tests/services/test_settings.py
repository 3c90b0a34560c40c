from tests.installation import Installation


def test_database_url_may_name_the_folder_of_a_socket_as_postgresql_documents_it(tmp_path):
    installation = Installation(tmp_path, DATABASE_URL="postgres://sample@%2Fsample%2Fsockets/sample")

    settings = installation.command("diffsettings").out

    assert "'HOST': '/sample/sockets'" in settings
