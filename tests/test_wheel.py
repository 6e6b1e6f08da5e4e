import os
import subprocess
import sys
import zipfile


def test_the_wheel_holds_the_whole_package_and_its_examples(root, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=root, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        own = [path.relative_to(root) for path in (root / "calib").rglob("*.*")]
        assert {p.as_posix() for p in own if "__pycache__" not in p.parts} <= {*wheel.namelist()}
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    example = [sys.executable, "-m", "calib", "example", "co2_heptane"]
    subprocess.run(example, cwd=tmp_path, env=environment, check=True, capture_output=True)
    data = "data/co2_heptane_vle.csv"
    assert (tmp_path / data).read_bytes() == (root / "experiments" / data).read_bytes()
