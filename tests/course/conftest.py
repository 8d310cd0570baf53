import shlex

import pytest

from pagelab_tools import cli
from pagelab_tools.base.errors import PagelabError


@pytest.fixture
def exercise(capsys, tmp_path, monkeypatch):
    """exercise(LINE) runs `pagelab exercise` in this process and in tmp_path, which is quicker
    than starting it. It returns the status, the output and the messages."""
    def run(line):
        try:
            return cli.dispatch(["exercise", *shlex.split(line)]), *capsys.readouterr()
        except SystemExit as stop:
            return stop.code, *capsys.readouterr()
        except PagelabError as error:
            return error.status, capsys.readouterr().out, str(error)

    monkeypatch.chdir(tmp_path)
    return run
