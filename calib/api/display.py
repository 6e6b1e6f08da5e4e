"""A model in words and tables, for the terminal and for notebooks."""

from html import escape

from calib.model.database import describe, doubt
from calib.model.mixture import Mixture
from calib.model.state import State

COMPONENT_HEADINGS = ("Component", "Is", "Tc [K]", "Pc [bar]", "omega", "M [g/mol]", "shift")


def equation_title(mixture: Mixture) -> str:
    return mixture.eos + (f" with the table {mixture.table.name}" if mixture.table else "")


def summary(state: State) -> str:
    fluids = f"; fluids {', '.join(state.fluids)}" if state.fluids else ""
    return f"{equation_title(state.mixture)} for {', '.join(state.mixture.names)}{fluids}"


def doubts(state: State) -> tuple[str, ...]:
    return (*state.notes, *filter(None, map(doubt, state.mixture.components)))


def component_rows(mixture: Mixture) -> list[list[str]]:
    return [
        [
            each.name,
            describe(each),
            f"{each.Tc:.2f}",
            f"{each.Pc / 1e5:.3f}",
            f"{each.omega:.4f}",
            "" if each.molar_mass is None else f"{each.molar_mass * 1e3:.3f}",
            f"{each.shift:.4f}",
        ]
        for each in mixture.components
    ]


def html(state: State) -> str:
    def row(cells: tuple[str, ...] | list[str], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "".join(row(cells, "td") for cells in component_rows(state.mixture))
    return (
        f"<p><b>{escape(summary(state))}</b></p>"
        f"<table><thead>{row(COMPONENT_HEADINGS, 'th')}</thead><tbody>{body}</tbody></table>"
        + "".join(f"<p>{escape(text)}</p>" for text in doubts(state))
    )
