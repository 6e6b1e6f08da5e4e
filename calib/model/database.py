"""From a name to a component, with constants from `chemicals`."""

import re
from dataclasses import fields
from functools import cache
from typing import Any

from calib.core.errors import InputError, did_you_mean
from calib.model.component import Component
from calib.model.identifiers import Compound, find_compound
from calib.model.names import common_molecule, common_molecules
from calib.model.splits import builtin_split

_NEEDED = ("Tc", "Pc", "omega")
# Correlations, and a handbook that is the only source just where nothing has been measured.
_ESTIMATES = ("JOBACK", "WILSON_JASPERSON", "ACENTRIC_DEFINITION", "YAWS")
_HEAVY = 0.3  # kg/mol
_LEAST_OMEGA_PER_MASS = 1.2  # mol/kg; heavy hydrocarbons have 2 to 3


def resolve(name: str, **overrides: Any) -> Component:
    """The component that a name, formula, CAS number or petroleum short name stands for.

    Any field of Component may be overridden; None leaves it alone. With Tc, Pc and omega given,
    the name need not be known. With `CAS` given, the name is only a label.
    """
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"A component needs a name, not {name!r:.60}.")
    known = [field.name for field in fields(Component)]
    for key in overrides:
        if key not in known:
            raise InputError(f'A component has no "{key}".{did_you_mean(key, known)}')
    given = {key: value for key, value in overrides.items() if value is not None}
    lacking = [key for key in _NEEDED if key not in given]
    wanted = str(given.get("CAS", name))
    compound = find_compound(wanted, synonyms=bool(lacking))
    if compound is None:
        if not lacking:
            return Component(name, **given)
        suggestion = did_you_mean(wanted, (molecule.name for molecule in common_molecules()))
        raise InputError(
            f'There is no compound "{wanted}" in the database.{suggestion} '
            f"Try its CAS number, or {_how_to_define(name, lacking)}."
        )
    found = {key: _constant(compound, key) for key in lacking}
    if missing := [key for key in lacking if found[key] is None]:
        raise InputError(
            f'The database has no usable {_listed(missing, "or")} for "{name}" ({compound.name}, '
            f"CAS {compound.CAS}). To use it, {_how_to_define(name, missing)}. In a "
            "config, skip_unsupported = true leaves out its systems."
        )
    values = {key: entry for key, entry in found.items() if entry is not None}
    defaults: dict[str, Any] = {key: value for key, (value, _) in values.items()}
    defaults |= {
        "molar_mass": compound.molar_mass,
        "smiles": compound.smiles or None,
        "compound": compound.name,
        "estimated": tuple(key for key, (_, estimated) in values.items() if estimated),
    }
    if "smiles" in given:
        defaults["groups"] = builtin_split(None, str(given["smiles"]))
    else:
        defaults["groups"] = builtin_split(compound.CAS, compound.smiles)
    defaults |= given
    defaults["CAS"] = compound.CAS
    return Component(name, **defaults)


def identity(name: str, synonyms: bool = True) -> str | None:
    """The CAS number, which all spellings of a compound share; None if unknown or ambiguous."""
    if molecule := common_molecule(name):
        return molecule.CAS
    try:
        compound = find_compound(name, synonyms)
    except InputError:
        return None
    return compound.CAS if compound else None


def describe(component: Component) -> str:
    """What a name became, such as "n-heptane (CAS 142-82-5)"."""
    if component.CAS is None:
        return "defined by its constants"
    text = f"{component.compound or component.name} (CAS {component.CAS})"
    if component.estimated:
        text += f", with {_listed(component.estimated, 'and')} estimated"
    return text


def doubt(component: Component) -> str | None:
    """A warning for a component whose constants are not measured ones."""
    if not component.estimated:
        return None
    return (
        f'"{component.name}" has no measured {_listed(component.estimated, "or")} in the database, '
        "so estimates are used. They can be far off; give better values if you "
        "have them."
    )


@cache
def _constant(compound: Compound, key: str) -> tuple[float, bool] | None:
    """The library's preferred value among the believable ones, and whether it is an estimate."""
    import chemicals

    for method in getattr(chemicals, f"{key}_methods")(compound.CAS):
        value = float(getattr(chemicals, key)(compound.CAS, method=method))
        if _believable(compound, key, value):
            return value, method in _ESTIMATES
    return None


def _believable(compound: Compound, key: str, value: float) -> bool:
    """The library holds a few slips: 0.869 K for phenanthrene's Tc, 7e-7 for n-C37's omega."""
    if key != "omega":
        return value > {"Tc": 1.0, "Pc": 1e4}[key]
    heavy = compound.molar_mass > _HEAVY and re.fullmatch(r"C\d+H\d+", compound.formula)
    return value > (_LEAST_OMEGA_PER_MASS * compound.molar_mass if heavy else -1.0)


def _how_to_define(name: str, keys: list[str]) -> str:
    return f'give {_listed(keys, "and")} under [components."{name}"] or with calib.Component'


def _listed(words: list[str] | tuple[str, ...], conjunction: str) -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} {conjunction} {words[-1]}"
