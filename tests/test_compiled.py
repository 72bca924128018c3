"""The cache of machine code, and the parts of numba that it leans on, on a package of two small functions."""

import importlib
import subprocess
import sys

import numba
import numpy as np
import pytest

from ssnd import compiled

SOURCE = {
    "__init__.py": "",
    "inner.py": "from ssnd.compiled import step\n@step\ndef scaled(number):\n    return 2 * number\n",
    "outer.py": (
        "import numpy as np\nfrom ssnd.compiled import borrowing_kernel\nfrom toy.inner import scaled\n"
        "@borrowing_kernel\ndef total(numbers):\n    return scaled(numbers[0]) + scaled(5)\n"
        "@borrowing_kernel\ndef allocating():\n    return np.zeros(3)\n"
    ),
}
NUMBERS = np.array([4], dtype=np.int32)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Imports the package afresh, as a new process would."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def load(place="here", factor=2):
        (package := tmp_path / place / "toy").mkdir(parents=True, exist_ok=True)
        for name, text in SOURCE.items():
            (package / name).write_text(text.replace("2 *", f"{factor} *"))
        monkeypatch.syspath_prepend(package.parent)
        for name in ("toy", "toy.inner", "toy.outer"):
            sys.modules.pop(name, None)
        return importlib.import_module("toy.outer")

    return load


def was_loaded(toy, expected=18):
    assert toy.total(NUMBERS) == expected
    return bool(toy.total.stats.cache_hits)


def test_installs_of_the_same_source_share_machine_code_and_no_others_do(install, monkeypatch):
    assert not was_loaded(install())
    assert was_loaded(install("elsewhere"))
    assert not was_loaded(install("edited", factor=3), expected=27)
    monkeypatch.setitem(compiled.OPTIONS, "fastmath", True)
    assert not was_loaded(install())


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda whole: whole[:99], lambda whole: whole[:200] + bytes(9) + whole[209:]]
)
def test_a_damaged_file_is_compiled_anew_and_mended(install, damage):
    was_loaded(install())
    for path in compiled.cache_folder().rglob("*.gz"):
        path.write_bytes(damage(path.read_bytes()))
    assert not was_loaded(install())
    assert was_loaded(install())


def test_without_a_folder_to_write_in_nothing_is_kept_and_all_works(install, tmp_path, monkeypatch):
    assert "is kept" in compiled.outlook()
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert f"{tmp_path / 'file' / 'cache'} cannot be written" in compiled.outlook()
    assert not was_loaded(install())


def test_with_the_compiler_switched_off_the_search_and_the_bound_run_as_python(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    ended = subprocess.run([sys.executable, "-m", "ssnd.solving.annealing.precompile"], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (0, "")


def test_numba_still_widens_integers_and_leaves_out_reference_counts(install):
    toy = install()
    toy.total(NUMBERS)
    assert toy.scaled.signatures == [(numba.int64,)]
    with pytest.raises(numba.TypingError, match="zeros"):
        toy.allocating()
