"""The time of the demo's fit with 1,000 bootstrap refits, on one process and on two."""

import argparse
import time
import tomllib
from pathlib import Path

import calib

DEMO = Path(__file__).resolve().parents[2] / "configs" / "co2_heptane.toml"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--refits", type=int, default=1000)
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2])
    arguments = parser.parse_args()
    config = tomllib.loads(DEMO.read_text(encoding="utf-8"))
    for entry in config["data"]:
        entry["file"] = DEMO.parent / entry["file"]
    calib.fit(config)  # loads the libraries and the kernels
    config["uncertainty"] = {"bootstrap": arguments.refits}
    print("| Refits | Processes | Wall time, s | 95 % interval of k_ij |\n|---|---|---|---|")
    for workers in arguments.workers:
        began = time.perf_counter()
        result = calib.fit(config, workers=workers)
        seconds = time.perf_counter() - began
        low, high = result.tables["bootstrap.parameters"]["interval"][0]
        print(f"| {arguments.refits} | {workers} | {seconds:.1f} | {low:.10f} to {high:.10f} |")


if __name__ == "__main__":
    main()
