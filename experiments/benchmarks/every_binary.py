"""A k_ij fit of each binary in long tables of VLE data: python every_binary.py [TABLE...]."""

import sys
import time
from collections import Counter
from pathlib import Path

import pandas as pd

import calib

BUNDLED = Path(__file__).parents[1] / "data" / "binaries_vle.csv"


def main(*files: str | Path) -> None:
    print("| Table | Binaries | Outcomes | Median error, before and after | Slowest |")
    print("|---|---|---|---|---|")
    for file in files:
        outcomes, errors, slowest = Counter[str](), [], 0.0
        for names, rows in pd.read_csv(file).groupby(["component_1", "component_2"]):
            start = time.perf_counter()
            try:
                result = calib.fit({"data": [{"type": "vle", "file": rows}]})
            except calib.InputError as error:
                outcomes["refused with a message"] += 1
                print(f"{names}: {error}", file=sys.stderr)
                continue
            slowest = max(slowest, time.perf_counter() - start) if errors else 0.0
            outcomes["converged" if result.converged else "not converged"] += 1
            errors.append(result.metrics.loc[0, ["aad_initial", "aad"]].astype(float))
        before, after = pd.DataFrame(errors).median()
        listed = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common())
        figures = f"{before:.1f} %, {after:.1f} % | {slowest:.1f} s"
        print(f"| {Path(file).name} | {outcomes.total()} | {listed} | {figures} |")


if __name__ == "__main__":
    main(*sys.argv[1:] or [BUNDLED])
