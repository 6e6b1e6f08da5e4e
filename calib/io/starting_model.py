"""The model that a config describes, before any fitting."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from calib.core.errors import InputError, located
from calib.io.amounts import read_value
from calib.io.config import ComponentConfig, Source
from calib.io.entries import Reading, existing_file
from calib.io.group_file import read_group_table
from calib.io.schema import Number, Strict, validated
from calib.model.component import Component
from calib.model.database import identity, resolve
from calib.model.groups import BUILTIN_TABLES, GroupTable, Pair
from calib.model.kij import KijLaw
from calib.model.mixture import Mixture
from calib.model.names import folded
from calib.model.state import State

DIMENSIONS = {"Tc": "temperature", "Pc": "pressure", "molar_mass": "molar_mass"}
Overrides = Mapping[str, Mapping[str, Any]]


class _LawConfig(Strict):
    k0: Number
    k1: Number = 0.0
    k2: Number = 0.0
    reference: str = "298.15 K"


@dataclass(frozen=True)
class Start:
    state: State
    files: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def starting_model(source: Source, readings: Sequence[Reading], base: State | None) -> Start:
    """The config's components and settings, laid over `base` if there is one."""
    settings, place = source.config.model, f"{source.place}, [model]"
    overrides = read_overrides(source)
    with located(place):
        table, files = (None, ()) if settings.table is None else group_table(settings.table, source)
    if base is None:
        components = _components(source, readings, overrides)
        with located(place):
            state = State(Mixture(components, settings.eos or "PR78", table=table))
    else:
        state = replace(base, mixture=_overridden(base.mixture, overrides, source.place))
        eos = settings.eos or base.mixture.eos
        kept = base.mixture.table if eos.upper() == "PPR78" else None
        with located(place):
            state = replace(state, mixture=replace(state.mixture, eos=eos, table=table or kept))
    with located(place):
        pairs = _pairs(settings.kij, state)
    return Start(replace(state, mixture=state.mixture.with_pairs(pairs)), files)


def group_table(written: str, source: Source) -> tuple[GroupTable, tuple[Path, ...]]:
    """A published table or the user's own, and the file that was read for it."""
    if written.lower() in BUILTIN_TABLES:
        return GroupTable.builtin(written.lower()), ()
    if not Path(written).suffix:
        raise InputError(
            f'no group table "{written}". Give {", ".join(BUILTIN_TABLES)} or a CSV file.'
        )
    path = existing_file(written, source.folder)
    return read_group_table(path), (path,)


def read_overrides(source: Source) -> Overrides:
    """The keys given under each [components.NAME], in SI units."""
    return {
        name: _in_si(config, f"{source.place}, [components.{name}]")
        for name, config in source.config.components.items()
    }


def _in_si(config: ComponentConfig, place: str) -> dict[str, Any]:
    given = config.given()
    for key in given.keys() & DIMENSIONS:
        with located(f"{place}, {key}"):
            given[key] = read_value(given[key], DIMENSIONS[key])
    return given


def _components(
    source: Source, readings: Sequence[Reading], overrides: Overrides
) -> tuple[Component, ...]:
    """Those of the data, in its order, then any that only the config names."""
    wanted: dict[str, str] = {}
    for reading in readings:
        for name in reading.kind.component_names(reading.entry):
            wanted.setdefault(name, reading.place)
    for name in overrides:
        wanted.setdefault(name, source.place)
    for entry in source.config.model.kij:
        for name in entry[:2] if isinstance(entry, list) else ():
            if isinstance(name, str):
                wanted.setdefault(name, f"{source.place}, [model] kij")
    found: dict[str, Component] = {}
    for name, place in wanted.items():
        own = _override_for(name, overrides, source.place)
        if (key := own or identity(name) or folded(name)) not in found:
            with located(place if own is None else f"{source.place}, [components.{own}]"):
                found[key] = resolve(name, **overrides.get(own or "", {}))
    if not found:
        raise InputError(f"{readings[0].place}: the entry names no components and no fluid.")
    return tuple(found.values())


def _override_for(name: str, overrides: Overrides, place: str) -> str | None:
    """The [components] table that means this name, under whatever spelling."""
    if name in overrides:
        return name
    same = [other for other in overrides if folded(other) == folded(name)]
    if not same and overrides and (compound := identity(name)):
        same = [other for other in overrides if identity(other) == compound]
    if len(same) > 1:
        raise InputError(
            f'{place}: [components.{same[0]}] and [components.{same[1]}] both describe "{name}".'
        )
    return same[0] if same else None


def _overridden(mixture: Mixture, overrides: Overrides, place: str) -> Mixture:
    for name, given in overrides.items():
        with located(f"{place}, [components.{name}]"):
            mixture = mixture.with_components([replace(mixture.component(name), **given)])
    return mixture


def _pairs(entries: Sequence[Any], state: State) -> dict[Pair, KijLaw]:
    pairs: dict[Pair, KijLaw] = {}
    for number, entry in enumerate(entries, 1):
        with located(f"kij entry {number}"):
            shaped = isinstance(entry, list) and len(entry) == 3
            if not shaped or not all(isinstance(name, str) for name in entry[:2]):
                raise InputError(f'should look like ["CO2", "n-heptane", 0.1], not {entry!r:.60}.')
            law = _law(entry[2])
            for a, b in product(*(state.fractions.get(name, (name,)) for name in entry[:2])):
                if pairs.setdefault(state.mixture.key(a, b), law) != law:
                    raise InputError(f'an earlier entry gives "{a}" + "{b}" another value.')
    return pairs


def _law(written: Any) -> KijLaw:
    if not isinstance(written, dict):
        return KijLaw(read_value(written, "number"))
    law = validated(_LawConfig, written, "the law")
    return KijLaw(law.k0, law.k1, law.k2, read_value(law.reference, "temperature"))
