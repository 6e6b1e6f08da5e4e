"""Names for the constants of a State, through which every parameter reaches the predictions.

("Tc" | "Pc" | "omega" | "shift" | "molar_mass", component)
("kij", a, b, 0 | 1 | 2)            k0, k1 or k2 of the pair's law; a and b in either order
("group", k, l, "A" | "exponent")   of the term A (298.15/T)^exponent; k and l in either order
("z", fluid, component)             a mole fraction, as it is stored
"""

from collections.abc import Mapping

from calib.model.state import State

Key = tuple[str | int, ...]
# d constant / d parameter, by the parameter's column in the fit's Jacobian.
Slopes = Mapping[Key, Mapping[int, float]]

PROPERTIES = ("Tc", "Pc", "omega", "shift", "molar_mass")


def constants(state: State) -> dict[Key, float]:
    """The value of every constant that the state holds."""
    mixture = state.mixture
    found: dict[Key, float] = {}
    for component in mixture.components:
        for name in PROPERTIES:
            if (value := getattr(component, name)) is not None:
                found[name, component.name] = value
    for pair, law in mixture.pairs.items():
        for term, value in enumerate((law.k0, law.k1, law.k2)):
            found["kij", *sorted(pair), term] = value
    if mixture.table is not None:
        for pair, (A, B) in mixture.table.pairs.items():
            found["group", *sorted(pair), "A"] = A
            found["group", *sorted(pair), "exponent"] = B / A - 1.0 if A else 0.0
    for name, fluid in state.fluids.items():
        for component_name, fraction in fluid.composition.items():
            found["z", name, component_name] = fraction
    return found
