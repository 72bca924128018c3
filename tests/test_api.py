import inspect
import subprocess
import sys

import pytest

import ssnd
from ssnd.files.instances import instance_json
from ssnd.runs.store import Store
from tests.cases import small_case

# These are kept for good: a parameter may be added at the end, and none may be renamed, moved or removed.
PROMISED = {
    "read_case": "instance scenarios outsourcing_cost decimal encoding",
    "make_scenarios": "source count generator seed",
    "bundle": "case settings",
    "solve": "case settings start cache",
    "compare": "case settings bundlings cache",
}


def test_the_public_names_are_those_promised():
    assert set(ssnd.__all__) == {*PROMISED, "Settings", "InputError", "RunError"}
    assert all(getattr(ssnd, name).__doc__ for name in ssnd.__all__)
    assert {name: " ".join(inspect.signature(getattr(ssnd, name)).parameters) for name in PROMISED} == PROMISED
    assert subprocess.run([sys.executable, "-c", "import ssnd, sys; sys.exit('numpy' in sys.modules)"]).returncode == 0


def test_from_files_to_a_comparison(tmp_path):
    (tmp_path / "small.json").write_text(instance_json(small_case(periods=3, commodities=2).instance))
    with pytest.warns(UserWarning, match="(?i)percent|scaled|left out"):
        (tmp_path / "noted.csv").write_text("K1,K2,probability\n3,9,25\n12,7,75\n")
        ssnd.read_case(tmp_path / "small.json", tmp_path / "noted.csv")
    case = ssnd.make_scenarios(tmp_path / "small.json", 6, generator="lhs")
    settings = ssnd.Settings(bundles=2, workers=1)
    fcm, kmeans = ssnd.compare(case, settings)
    assert (fcm.bundles, kmeans.settings.bundling) == (ssnd.bundle(case, settings).bundles, "kmeans")
    assert ssnd.solve(case, settings) == fcm.model_copy(update={"cached": True})
    assert [job.id for job in Store().jobs()] == [kmeans.id, fcm.id]
    with pytest.raises(ssnd.InputError, match="bundling: must be"):
        ssnd.compare(case, bundlings=["best"])
