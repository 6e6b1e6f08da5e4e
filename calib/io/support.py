"""`skip_unsupported`: set aside the systems for which the model lacks constants or groups."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from calib.core.errors import InputError
from calib.core.sections import Listing, Section
from calib.io.config import Source
from calib.io.entries import Reading
from calib.io.overrides import Roster
from calib.io.starting_model import equation
from calib.measurements.mixtures.rows import named_in_rows
from calib.model.kij import KijLaw
from calib.model.mixture import Mixture


class _Judge:
    def __init__(self, source: Source) -> None:
        self.source, self.roster = source, Roster(source)
        self.eos, self.table, _ = equation(source, None)
        self.fits = [entry for entry in source.config.fit if entry.parameter == "group"]

    def fault(self, names: Sequence[str]) -> str | None:
        try:
            self.roster = Roster(self.source)
            found = [self.roster.find(name) for name in names if name]
            if len({each.name for each in found}) < len(found):
                return "The database takes two of these names for one compound."
            mixture = Mixture(tuple(found), self.eos, table=self.table)
            if self.table is not None:
                mixture = mixture.with_pairs(dict.fromkeys(self._own_pairs(mixture), KijLaw(0.0)))
                filled = {
                    pair: (0.0, 0.0) for pair in mixture.group_terms.pairs if self._fitted(pair)
                }
                _ = mixture.with_table(self.table.with_pairs(filled)).cubic
        except InputError as error:
            return str(error)
        return None

    def _own_pairs(self, mixture: Mixture) -> list[tuple[str, str]]:
        config = self.source.config
        given = [entry[:2] for entry in config.model.kij if isinstance(entry, list)]
        given += [
            entry.between for entry in config.fit if entry.parameter == "kij" and entry.between
        ]
        pairs = [[self.roster.find(str(name)).name for name in pair] for pair in given]
        return [(p[0], p[1]) for p in pairs if len({*p} & {*mixture.names}) == 2]

    def _fitted(self, pair: tuple[str, str]) -> bool:
        return any({*pair} == {*(entry.between or ())} or entry.of in pair for entry in self.fits)


def supported(source: Source, readings: Sequence[Reading]) -> tuple[list[Reading], list[Section]]:
    """The readings without those systems, and a section that lists them if there are any."""
    judge, kept, skipped = _Judge(source), [], []
    for reading in readings:
        entry, table = reading.entry, reading.entry.table
        names = tuple(reading.kind.component_names(entry))
        own = None if "components" in entry.options else named_in_rows(table)
        systems = own or [names] * len(table)
        faults = {
            system: judge.fault(system) if system else None for system in dict.fromkeys(systems)
        }
        skipped += [
            (entry.name, " + ".join(filter(None, system)), systems.count(system), fault)
            for system, fault in faults.items()
            if fault
        ]
        usable = np.array([faults[system] is None for system in systems])
        if usable.any():
            kept.append(replace(reading, entry=replace(entry, table=table.take(usable))))
    if not kept:
        raise InputError(
            f"{source.place}: the model supports no system of the data. {skipped[0][3]}"
        )
    if not skipped:
        return kept, []
    frame = pd.DataFrame(skipped, columns=["dataset", "system", "rows", "reason"])
    warning = (
        f"skip_unsupported left out {frame['rows'].sum():,} rows of {len(frame)} systems: "
        f"{'; '.join(frame['system'][:6])}{'; and others' * (len(frame) > 6)}. The report lists each "
        "with its reason."
    )
    listing = Listing("systems", "Systems left out", frame)
    return kept, [Section("skipped", "Skipped systems", (), (listing,), (warning,))]
