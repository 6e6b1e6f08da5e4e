"""A condition that is written once, on a line of its own: "T = 313.15 K"."""

import re

from calib.core.tables import Column, TableSpec
from calib.io.tables.cells import read_number
from calib.io.tables.headers import clean, fits, understand

_LONGEST_LINE = 200
_STATEMENT = re.compile(r"(?:^|[;,] ?|\b(?:at|isotherm|isobar):? )([^=:;,]+?) ?[=:] ?(?=[-+.\d])")


def stated_conditions(cells: list[str], spec: TableSpec) -> dict[Column, str]:
    """The temperature or pressure that a row states, each as a number with its unit."""
    line = " ".join(filter(None, cells))
    if len(line) > _LONGEST_LINE or not ("=" in line or ":" in line):
        return {}
    line = clean(line)
    found = {}
    # Each start is tried, since "Isotherm at T = 300 K" holds the name "Isotherm at T" too.
    for start in (0, *(word.start() for word in re.finditer(r"(?i)\bat |\biso|[;,]", line))):
        match = _STATEMENT.match(line[start:].replace("Iso", "iso"))
        meaning = understand(match[1].strip(), spec) if match else None
        if not match or not meaning or meaning.column.name not in ("T", "P"):
            continue
        value = re.split(r";|, ", line[start + match.end() :])[0].rstrip(". ")
        number = read_number(value)
        if number and fits(number.unit or meaning.unit or "K", meaning.column):
            found[meaning.column] = value if number.unit else f"{value} {meaning.unit}".strip()
    return found
