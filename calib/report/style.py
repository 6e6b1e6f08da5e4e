"""The look of every figure: colours, line styles, and text that is never parsed as markup."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from calib.core.figures import Series
from calib.core.text import printable

FONT_SIZE = 9.0
INK = "#222222"
GREY = "#666666"
GRID = "#e8e8e8"
BAND_OPACITY = 0.2
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False, "color": INK}

# Okabe and Ito's palette for colour-blind readers, with Tol's wine in place of its pale yellow.
_PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#000000")
_MARKERS = "osD^v<>ph"
_DASHES: dict[str, Any] = {"before": (0, (4, 2.5)), "after": "-", "reference": (0, (1, 1.6))}
_FURTHER_REFERENCES = ((0, (5, 1.5, 1, 1.5)), (0, (5, 1.5, 1, 1.5, 1, 1.5)))
_WIDTHS = {"before": 0.9, "after": 1.4, "reference": 1.2}
_MODEL_MARKERS = {"before": "x", "after": "+", "reference": "1"}
_LAYERS = {"before": 2.0, "reference": 2.1, "after": 2.2, "measured": 3.0, "landmark": 4.0}
_CROWD = 300  # markers in one panel, beyond which they shrink


class Look(NamedTuple):
    """What the series of one group share."""

    colour: str
    marker: str


UNGROUPED = Look(_PALETTE[0], "o")
NEUTRAL = Look(GREY, "o")


def looks(groups: Sequence[str]) -> dict[str, Look]:
    """A colour and a marker for each group; a ramp in their order if the palette is too short."""
    colours: Sequence[str] = _PALETTE
    if len(groups) > len(_PALETTE):
        ramp = colormaps["viridis"]
        colours = [to_hex(ramp(0.9 * i / (len(groups) - 1))) for i in range(len(groups))]
    return {g: Look(colours[i], _MARKERS[i % len(_MARKERS)]) for i, g in enumerate(groups)}


def look_of(series: Series, ungrouped: Look) -> Look:
    """The look of a series outside any group: only the fitted model and the data take colour."""
    if series.style in ("before", "reference"):
        return NEUTRAL
    return ungrouped


def pen(series: Series, look: Look, references: Sequence[str], crowd: int = 0) -> dict[str, Any]:
    """The Line2D properties of a series among `crowd` markers; `references` are their labels."""
    style = series.style
    common = {"color": look.colour, "zorder": _LAYERS[style]}
    size = 4.2 if crowd <= _CROWD else max(1.8, 4.2 * (_CROWD / crowd) ** 0.35)
    if style == "landmark":
        return common | {"ls": "", "marker": "*", "ms": 10, "mec": INK, "mew": 0.5}
    if style == "measured":
        face = "white" if series.open_markers else look.colour
        edge = look.colour if series.open_markers else "white"
        width = 0.9 if series.open_markers else 0.3 * (crowd <= _CROWD)
        shape = {"marker": look.marker, "ms": size + 0.4 * (not series.open_markers)}
        return common | shape | {"ls": "", "mfc": face, "mec": edge, "mew": width}
    if series.markers or len(series.x) == 1:
        faded = {"alpha": 0.55} if style == "before" else {}
        if style == "after":  # its arms must show behind the measurement that it matches
            size *= 2
        return common | faded | {"ls": "", "marker": _MODEL_MARKERS[style], "ms": size, "mew": 0.9}
    dashes = _DASHES[style]
    if style == "reference" and series.label in references[1:]:
        dashes = _FURTHER_REFERENCES[(references.index(series.label) - 1) % 2]
    return common | {"ls": dashes, "lw": _WIDTHS[style], "alpha": 0.7 if style == "before" else 1}


def typeset(text: str) -> str:
    """Units as a journal prints them: "°F" for "degF", "kg/m³" for "kg/m3"."""
    text = re.sub(r"\bdeg([CFR])\b", r"°\1", text)
    return re.sub(r"\b(S?m|cm|dm|ft)\^?3\b", r"\1³", text)


@lru_cache(maxsize=1024)
def text_width(text: str, size: float = FONT_SIZE) -> float:
    """The width of one line of text, in inches."""
    font = FontProperties(size=size)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]) / 72


def fitted(text: str, inches: float, size: float = FONT_SIZE) -> str:
    """One printable line that fits the width, cut in the middle if it must be."""
    line = printable(text).replace("\n", " ")
    keep = len(line)
    shown = line
    while keep > 2 and (keep > 40 * inches or text_width(shown, size) > inches):
        keep = min(keep - 1, int(0.93 * keep), int(40 * inches))
        shown = f"{line[: keep // 2]}…{line[len(line) - (keep + 1) // 2 :]}"
    return shown
