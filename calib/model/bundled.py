"""The data files that travel with the package."""

import csv
from importlib.resources import files


def bundled_rows(stem: str) -> list[dict[str, str]]:
    text = files("calib.model").joinpath("data", f"{stem}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))
