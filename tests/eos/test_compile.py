import shutil
from pathlib import Path

from calib.eos import compile as compiling


def test_a_change_in_any_called_function_changes_the_cache(tmp_path):
    source = Path(compiling.__file__).parent
    copy = shutil.copytree(source, tmp_path / "eos", ignore=shutil.ignore_patterns("__pycache__"))
    assert compiling.source_digest(copy) in compiling.CACHE.name
    with (copy / "kernels" / "linear.py").open("a", encoding="utf-8") as file:
        file.write("_SMALLEST_PIVOT = 1.0\n")
    assert compiling.source_digest(copy) not in compiling.CACHE.name


def test_an_install_that_cannot_be_written_uses_the_users_cache(tmp_path, monkeypatch):
    (blocked := tmp_path / "a file").touch()
    monkeypatch.setattr(compiling, "_PACKAGE", blocked)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert compiling._cache_folder().parent == tmp_path / "eos-calib"
    monkeypatch.setenv("XDG_CACHE_HOME", str(blocked))
    assert compiling._cache_folder() is None
