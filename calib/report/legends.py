"""Legends, which stand above the panels so that they never hide a point."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil

from matplotlib.artist import Artist
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from calib.core.figures import Panel, Series
from calib.report import style

SIZE = 8.0
ROW_HEIGHT = 0.17  # inches
KEY_WIDTH = 0.44  # inches that an entry takes beside its text
LINE_HANDLE, MARKER_HANDLE = 2.0, 0.7
MOST_GROUPS = 24

_NAMES = {
    "measured": "Measured",
    "before": "Before",
    "after": "After",
    "reference": "",
    "landmark": "Critical point",
}

Key = tuple[str, Artist]


@dataclass(frozen=True)
class Legend:
    """Entries, set in as many columns as `width` inches hold."""

    keys: Sequence[Key]
    width: float

    @property
    def labels(self) -> list[str]:
        room = self.width - KEY_WIDTH
        return [style.fitted(style.typeset(label), room, SIZE) for label, _ in self.keys]

    @property
    def handle(self) -> float:
        """Its length in font sizes: a marker needs less room than a line."""
        lone = (isinstance(h, Line2D) and h.get_linestyle() == "None" for _, h in self.keys)
        return MARKER_HANDLE if all(lone) else LINE_HANDLE

    @cached_property
    def rows(self) -> int:
        beside = KEY_WIDTH - (LINE_HANDLE - self.handle) * SIZE / 72
        widths = [style.text_width(label, SIZE) + beside for label in self.labels]
        for rows in range(1, len(widths)):
            if sum(max(widths[i : i + rows]) for i in range(0, len(widths), rows)) <= self.width:
                return rows
        return len(widths)

    @property
    def height(self) -> float:
        return ROW_HEIGHT * self.rows

    def draw(self, canvas: Canvas, left: float, top: float) -> None:
        """Draw with the upper left corner at a place given in inches."""
        if not self.keys:
            return
        legend = canvas.legend(
            [handle for _, handle in self.keys],
            ["-"] * len(self.keys),  # matplotlib would drop a label that starts with "_"
            ncols=ceil(len(self.keys) / self.rows),
            loc="upper left",
            bbox_to_anchor=(left, top),
            bbox_transform=canvas.dpi_scale_trans,
            frameon=False,
            fontsize=SIZE,
            borderpad=0,
            borderaxespad=0,
            handlelength=self.handle,
            handletextpad=0.5,
            columnspacing=1.2,
            labelspacing=0.45,
        )
        for text, label in zip(legend.get_texts(), self.labels, strict=True):
            text.set(text=label, **style.PLAIN)


def groups_of(panels: Sequence[Panel]) -> list[str]:
    return list(dict.fromkeys(s.group for panel in panels for s in panel.series if s.group))


def references_of(panels: Sequence[Panel]) -> list[str]:
    series = [s for panel in panels for s in panel.series if s.style == "reference"]
    return list(dict.fromkeys(s.label for s in series if s.label))


def style_keys(panels: Sequence[Panel]) -> list[Key]:
    """What each kind of line and marker means."""
    series = [s for panel in panels for s in panel.series if len(s.x)]
    look = style.NEUTRAL if groups_of(panels) else style.UNGROUPED
    references = references_of(panels)
    examples: dict[str, Series] = {}
    for one in sorted(series, key=lambda s: (list(_NAMES).index(s.style), len(s.x) == 1)):
        examples.setdefault(one.label or _NAMES[one.style], one)
    examples.pop("", None)
    keys: list[Key] = [
        (label, Line2D([], [], **style.pen(one, style.look_of(one, look), references)))
        for label, one in examples.items()
    ]
    if any(one.band is not None for one in series):
        keys.append(("95 % band", Patch(color=look.colour, alpha=style.BAND_OPACITY, lw=0)))
    return keys


def group_keys(panels: Sequence[Panel], looks: Mapping[str, style.Look]) -> list[Key]:
    """The colour of each group; of evenly spaced ones, if they are too many to list."""
    series = [s for panel in panels for s in panel.series]
    marked = {s.group for s in series if s.style == "measured"}
    groups = groups_of(panels)
    keys: list[Key] = []
    for group in groups[:: ceil(len(groups) / MOST_GROUPS) or 1]:
        colour, marker = looks[group]
        if group in marked:
            keys.append((group, Line2D([], [], color=colour, marker=marker, ms=4.2, ls="")))
        else:
            keys.append((group, Line2D([], [], color=colour, lw=2.5)))
    return keys
