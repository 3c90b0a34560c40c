import os
import subprocess

from tests.installation import Installation


def test_output_that_nobody_reads_ends_the_command_quietly(tmp_path):
    installation, (reading, writing) = Installation(tmp_path), os.pipe()
    os.close(reading)
    process = installation.python("manage.py", "help", stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)

    ended = installation.finish(process)

    assert (ended.status, ended.err) == (1, "")


def test_another_broken_pipe_is_not_hidden(tmp_path):
    process = Installation(tmp_path).start("shell", "--command", "raise BrokenPipeError('the mail server')")

    assert "BrokenPipeError: the mail server" in process.communicate()[1]
