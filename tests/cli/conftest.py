import json
from contextlib import nullcontext
from dataclasses import dataclass

import pytest

from ssnd.cli import main
from ssnd.files.demand import scenarios_csv
from ssnd.files.instances import instance_json
from ssnd.solving.workers.team import Inline
from tests.cases import small_case


@dataclass
class Ended:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def ssnd(capsys, monkeypatch, tmp_path):
    """Runs a command in this process and folder, with the solver in this thread."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("ssnd.solving.workers.processes.processes", lambda count: nullcontext([Inline()]))

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Ended(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def small(tmp_path):
    """The arguments for a small case, whose name would be markup to Rich."""
    case = small_case(count=6, periods=3, commodities=2)
    (tmp_path / "small.json").write_text(instance_json(case.instance.replace(name="[/bold] :truck:")))
    (tmp_path / "small.csv").write_text(scenarios_csv(case.scenarios))
    return tmp_path / "small.json", "--scenarios", tmp_path / "small.csv"
