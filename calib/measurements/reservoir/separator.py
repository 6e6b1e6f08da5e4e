"""Separator tests, with a row for each stage or a row for each two-stage test."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from calib.core.arrays import Array, Indices, Mask
from calib.core.constants import ATMOSPHERE
from calib.core.errors import InputError
from calib.core.figures import Axis
from calib.core.findings import Finding
from calib.core.tables import Column, TableSpec
from calib.core.units import Unit
from calib.measurements.base import Quantity
from calib.measurements.reservoir import columns, lab_report, model_checks
from calib.measurements.reservoir.curves import Curve, gather, pick
from calib.measurements.reservoir.depletion import separate
from calib.measurements.reservoir.experiment import Experiment
from calib.model.state import Fluid, State
from calib.sensitivity.trial import Trial

TANK_PRESSURE = 2 * ATMOSPHERE  # a last stage above it is still a separator
FEED_NAMES = ("0", "0.0", "feed", "reservoir", "saturation", "sat", "psat", "pb", "bubble point")
STAGE_GOR_NAMES = ("GOR_stage", "stage GOR", "gas oil ratio", "separator GOR")
TOTAL_GOR_NAMES = ("total GOR", "Rsfb", "Rsb", "total gas oil ratio")


@dataclass(frozen=True)
class _Test:
    rows: Indices
    T: Array  # the feed, each stage, and the tank
    P: Array
    stages: Indices  # which of them each row is


class SeparatorData(Experiment):
    title = "Separator tests"
    spec = TableSpec(
        "separator",
        (
            Column("test", "text", ("test no", "test number", "run"), fill_down=True),
            Column("stage", "text", ("stage no", "stage number", "step")),
            Column("P", "pressure", ("pressure", "P_sep", "separator pressure"), True, True),
            Column(
                "T", "temperature", ("temperature", "temp", "T_sep", "separator temperature"),
                required=True, positive=True, fill_down=True,
            ),
            Column("P_tank", "pressure", ("tank pressure", "stock tank pressure"), positive=True),
            Column("T_tank", "temperature", ("tank temperature", "stock tank temperature")),
            Column("GOR", "gas_oil_ratio", STAGE_GOR_NAMES),
            Column("GOR_total", "gas_oil_ratio", TOTAL_GOR_NAMES),
            Column("Rs", "gas_oil_ratio", ("solution GOR", "gas in solution")),
            Column("Bo", "volume_factor", columns.BO_NAMES, positive=True),
            Column("Bofb", "volume_factor", ("Bob", "Bo_total", "Bo at saturation"), positive=True),
            Column("oil_density", "density", columns.OIL_DENSITY_NAMES, positive=True),
            Column(
                "tank_density", "density",
                ("stock_tank_gravity", "API", "API gravity", "oil gravity", "tank gravity",
                 "stock tank oil gravity", "stock tank density", "stock tank oil density",
                 "STO density", "STO gravity", "tank oil density", "oil API", "stock tank API"),
                positive=True,
            ),
            columns.GAS_Z_COLUMN,
            columns.GAS_GRAVITY_COLUMN,
        ),
    )  # fmt: skip
    quantities = (
        Quantity("GOR", "Gas-oil ratio", "gas_oil_ratio", True, 0.008),
        Quantity("Rs", "Gas still in solution", "gas_oil_ratio", True, 0.1),
        columns.BO,
        columns.OIL_DENSITY,
        columns.GAS_Z,
        columns.GAS_GRAVITY,
    )
    options = (columns.FLUID, columns.TEMPERATURE)

    def read(self, state: State) -> None:
        self.fluid = lab_report.fluid_of(self.entry, state)
        self.require("P", "has no pressure")
        self.require("T", "has no temperature")
        fluid = state.fluids[self.fluid]
        reservoir = self.entry.options.get("temperature") or fluid.temperature
        self.stated = lab_report.saturation_points(self.entry, self.fluid, state)
        self.tests = [self._test(rows, reservoir, fluid) for rows in self._groups()]
        self.notes = tuple(dict.fromkeys(self.notes))
        feed, tank, lone_Bo = np.zeros((3, len(self.table)), dtype=bool)
        Bo = self.table.numbers("Bo")
        for test in self.tests:
            feed[test.rows], tank[test.rows] = test.stages == 0, test.stages == len(test.P) - 1
            given = np.unique(Bo[test.rows][Bo[test.rows] > 0])
            lone_Bo[test.rows] = len(given) == 1 and given[0] != 1 and test.stages[0] > 0
        self._add_points(feed, tank, lone_Bo)

    def _groups(self) -> list[Indices]:
        """The rows of each test. Without a `test` column, a rise in pressure begins a new one."""
        positions = np.arange(len(self.table))
        if self.table.has("P_tank") or self.table.has("T_tank"):
            return list(positions[:, None])
        if not self.table.has("test"):
            totals = [self.table.numbers(key) for key in ("GOR_total", "Bofb", "tank_density")]
            if any((own > 0).all() and (np.diff(own) != 0).all() for own in totals):
                return list(positions[:, None])  # a whole test's result on every row
            return np.split(positions, np.flatnonzero(np.diff(self.P) > 0) + 1)
        names = np.array(self.table.texts("test"), dtype=object)
        return [positions[names == name] for name in dict.fromkeys(names)]

    def _test(self, rows: Indices, reservoir: float | None, fluid: Fluid) -> _Test:
        T, P, first = self.T[rows], self.P[rows], int(rows[0])
        if (rising := np.flatnonzero(np.diff(P) > 0)).size:
            raise InputError(
                f"{self.table.place(int(rows[rising[0] + 1]), 'P')}: the pressure rises within a "
                "test. List its stages from the highest pressure down."
            )
        has_feed = self._is_feed(first, len(rows))
        if not has_feed:
            if reservoir is None:
                raise InputError(
                    f"{self.table.origin}: the saturated feed needs the reservoir's temperature. "
                    'Give temperature = "220 degF" in the [[data]] entry.'
                )
            point = lab_report.saturation_at(self.stated, reservoir)
            T, P = np.append(reservoir, T), np.append(point.P if point else P[0], P)
        tank = self.table.numbers("T_tank")[first], self.table.numbers("P_tank")[first]
        if P[-1] > TANK_PRESSURE or not np.isnan(tank).all():
            if np.isnan(tank).any():
                self.note("Where the tank's conditions are not given, they are the standard ones.")
            standard = fluid.standard_temperature, fluid.standard_pressure
            tank_T, tank_P = np.where(np.isnan(tank), standard, tank)
            T, P = np.append(T, tank_T), np.append(P, tank_P)
        return _Test(rows, T, P, np.arange(len(rows)) + (not has_feed))

    def _is_feed(self, row: int, count: int) -> bool:
        """Stage 0, or a row at a measured saturation point, or at the entry's own temperature."""
        if self.table.texts("stage")[row].strip().casefold() in FEED_NAMES:
            return True
        point = lab_report.saturation_at(self.stated, self.T[row])
        if point is not None:
            return bool(lab_report.at_pressure(self.P[row : row + 1], point.P)[0])
        same = abs(self.T[row] - self.entry.options.get("temperature", np.nan))
        gasless = np.isnan([self.table.numbers(key)[row] for key in ("GOR", "gas_gravity")]).all()
        return bool(same < lab_report.SAME_TEMPERATURE and gasless and count > 1)

    def _add_points(self, feed: Mask, tank: Mask, lone_Bo: Mask) -> None:
        numbers = self.table.numbers
        none = feed & (numbers("GOR") == 0)
        self.leave_out(none, "GOR", "is 0 by definition")
        self.add("GOR", ~feed, detail="stage")
        for column, rows in (("GOR", feed & ~none), ("Rs", feed), ("GOR_total", True)):
            self.add("GOR", rows, values=numbers(column), curve="feed Rs", detail="total")
        self.add(
            "Rs", ~feed & self.leave_out(tank & (numbers("Rs") == 0), "Rs", "is 0 by definition")
        )
        rest = self.leave_out(tank & (numbers("Bo") == 1), "Bo", "is 1 by definition")
        self.add("Bo", rest & ~feed & ~lone_Bo, detail="stage")
        for column, rows in (("Bo", feed | lone_Bo), ("Bofb", True)):
            self.add("Bo", rows, values=numbers(column), curve="feed Bo", detail="saturated oil")
        if any(
            len(t.rows) == 1 < len(t.P) - 2 and numbers("GOR")[t.rows[0]] > 0 for t in self.tests
        ):
            self.note("GOR is the separator's gas alone. With the tank's, name it GOR_total.")
        if lone_Bo.any():
            self.note("A test's only Bo is taken as that of the saturated oil.")
        # A row for a whole test can only mean the tank oil.
        whole = np.isin(np.arange(len(feed)), [t.rows[0] for t in self.tests if len(t.rows) == 1])
        self.add("oil_density", ~tank & ~whole, detail="stage")
        for column, rows in (("oil_density", tank | whole), ("tank_density", True)):
            self.add(
                "oil_density", rows, values=numbers(column), curve="tank_density", detail="tank oil"
            )
        self.add("gas_Z", self.leave_out(feed, "gas_Z", "belongs to no stage"))
        self.add("gas_gravity")

    def simulate(self, trial: Trial) -> tuple[Indices, Mapping[str, Curve]]:
        system, z = trial.fluid(self.fluid)
        parts: list[tuple[Indices, Mapping[str, Curve]]] = []
        for test in self.tests:
            curves = separate(system, z, trial.state.fluids[self.fluid], test.T, test.P)
            del curves["y"]
            feed = {f"feed {key}": curves[key].at(test.stages * 0) for key in ("Rs", "Bo")}
            parts.append((test.rows, pick(curves, test.stages) | feed))
        return system.columns, gather(parts, len(self.table))

    def shown_unit(self, quantity: Quantity) -> Unit:
        others = {"GOR": ("GOR_total", "Rs"), "Bo": ("Bofb",), "oil_density": ("tank_density",)}
        for column in (quantity.name, *others.get(quantity.name, ())):
            if self.table.has(column):
                return self.table.units[column]
        return super().shown_unit(quantity)

    def abscissa(self) -> tuple[Axis, Array]:
        return Axis("Stage pressure", self.table.units["P"]), self.P

    def isotherms(self) -> list[float]:
        return [float(self.tests[0].T[0])] * len(self.table)

    def check_model(self, fitted: Trial) -> list[Finding]:
        stages = [
            model_checks.through_stages(fitted, self.fluid, t.T[1:], t.P[1:]) for t in self.tests
        ]
        return [*super().check_model(fitted), *(finding for found in stages for finding in found)]
