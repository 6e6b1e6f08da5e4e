"""A pure compound or a pseudo-component."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

from calib.core.errors import InputError
from calib.model.checks import checked
from calib.model.frozen import FrozenDict

# Far wider than any real fluid needs, yet they catch bar given for Pa and g/mol for kg/mol.
_RANGES = {
    "Tc": ("Tc in K", 1.0, 1e5),
    "Pc": ("Pc in Pa", 1e3, 1e10),
    "omega": ("omega", -1.0, 10.0),
    "shift": ("shift (c/b)", -100.0, 1.0),
}
_OPTIONAL_RANGES = {
    "molar_mass": ("molar_mass in kg/mol", 1e-4, 15.0),
    "omega_a": ("omega_a", 1e-3, 10.0),
    "omega_b": ("omega_b", 1e-3, 10.0),
}


@dataclass(frozen=True)
class Component:
    """The constants of one component, in K, Pa and kg/mol.

    `shift` is s = c/b, with v = v_EOS - sum(x_i s_i b_i). `groups` counts the PPR78 groups of the
    molecule; without it they follow from `CAS`, `smiles` or the name. `omega_a` and `omega_b`
    replace the equation's own coefficients of a and b.
    """

    name: str
    Tc: float
    Pc: float
    omega: float
    molar_mass: float | None = None
    shift: float = 0.0
    groups: Mapping[str, float] | None = None
    _: KW_ONLY
    omega_a: float | None = None
    omega_b: float | None = None
    CAS: str | None = None
    smiles: str | None = None
    compound: str | None = None  # the database's name for it
    estimated: tuple[str, ...] = ()  # constants that the database only estimates

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"A component needs a name, not {self.name!r:.60}.")
        try:
            self._check()
        except InputError as error:
            raise InputError(f'Component "{self.name}": {error}') from None

    def _check(self) -> None:
        for key, limits in _RANGES.items():
            object.__setattr__(self, key, checked(getattr(self, key), *limits))
        for key, limits in _OPTIONAL_RANGES.items():
            if getattr(self, key) is not None:
                object.__setattr__(self, key, checked(getattr(self, key), *limits))
        for key in ("CAS", "smiles", "compound"):
            if not isinstance(getattr(self, key), str | None):
                raise InputError(f"{key} must be text.")
        if self.groups is not None and not isinstance(self.groups, FrozenDict):
            object.__setattr__(self, "groups", _counts(self.groups))


def _counts(groups: object) -> FrozenDict[str, float]:
    if not isinstance(groups, Mapping) or not all(isinstance(key, str) for key in groups):
        raise InputError('groups must map names to counts, such as {"CH3": 2, "CH2": 5}.')
    counts = {key: checked(count, f"the count of group {key}") for key, count in groups.items()}
    if not any(counts.values()) or not all(0 <= count < 1e6 for count in counts.values()):
        raise InputError("groups needs a count above 0, and none below 0 or in the millions.")
    return FrozenDict({key: count for key, count in counts.items() if count})
