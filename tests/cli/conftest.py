import json

import pytest

from qiskit_tmp_routing.cli import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def route(capsys):
    """Run the command, and return the JSON that it prints."""

    def run(*arguments, device="line:6"):
        assert main(["--device", device, "--seed", "1", "--effort", "0", "--json", *arguments]) == 0
        return json.loads(capsys.readouterr().out)

    return run
