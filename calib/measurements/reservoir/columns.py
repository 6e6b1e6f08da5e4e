"""The columns and quantities that several experiments share, as laboratories spell them."""

from calib.core.tables import Column
from calib.measurements.base import Option, Quantity

FLUID = Option("fluid", "fluid")
TEMPERATURE = Option("temperature", "temperature")
DROPOUT_BASIS = Option("dropout_basis", "text", ("saturation", "total"))


def qualified(names: tuple[str, ...], *words: str) -> tuple[str, ...]:
    """Each name with each word before or after it, which covers "Z (vapour)" too."""
    return tuple(text for n in names for word in words for text in (f"{n} {word}", f"{word} {n}"))


T = Column(
    "T", "temperature", ("temperature", "temp", "T_res", "reservoir temperature"),
    positive=True, fill_down=True,
)  # fmt: skip
P = Column("P", "pressure", ("pressure", "press", "pres"), required=True, positive=True)
KIND = Column("type", "text", ("kind", "saturation type", "Psat type", "point"))
SATURATION_NAMES = (
    "Psat", "P", "pressure", "Ps", "Pb", "Pd", "Pbub", "Pdew", "sat pressure",
    "bubble point", "dew point", "bubble pressure", "dew pressure",
    "bubble point pressure", "dew point pressure",
)  # fmt: skip
DROPOUT_COLUMN = Column(
    "liquid_dropout", "share",
    ("liquid", "dropout", "liquid volume", "liquid fraction", "liquid saturation", "LDO", "Vro",
     "retrograde liquid", "retrograde liquid volume", "retrograde liquid deposit", "Vliq", "SL",
     "liquid deposit", "relative liquid volume", "condensate volume", "liquid vol", "% liquid",
     *(f"{a}/{b}" for a in ("Vl", "Vliq") for b in ("Vsat", "Vd", "Vt", "Vtot", "Vtotal"))),
)  # fmt: skip
OIL_DENSITY_NAMES = ("density", "rho_o", "rho oil", "liquid density", "deno", "density of oil",
                     "density oil", "density liquid")  # fmt: skip
BO_NAMES = ("FVF", "oil FVF", "formation volume factor", "oil formation volume factor",
            "oil volume factor")  # fmt: skip
Z_NAMES = ("Z", "Z factor", "Zg", "Z gas", "gas Z factor", "deviation factor",
           "deviation factor Z", "gas deviation factor", "compressibility factor",
           "Z factor gas", "gas compressibility factor", "vapor Z", "vapour Z")  # fmt: skip
PLAIN_Z_NAMES = ("Z", "Z factor", "deviation factor", "deviation factor Z",
                 "compressibility factor", "compressibility factor Z")  # fmt: skip
GAS_WORDS = ("gas", "vapor", "vapour", "gas phase", "vapor phase", "vapour phase",
             "equilibrium gas", "liberated gas", "evolved gas", "produced gas", "flashed gas",
             "exit gas")  # fmt: skip
GAS_Z_COLUMN = Column(
    "gas_Z", "number", (*Z_NAMES, *qualified(PLAIN_Z_NAMES, *GAS_WORDS)), positive=True
)
GAS_GRAVITY_COLUMN = Column(
    "gas_gravity", "number",
    ("gas SG", "SG gas", "gamma_g", "gas specific gravity", "incremental gas gravity",
     "gas relative density", "specific gravity of gas", "specific gravity of flashed gas",
     *qualified(("gas gravity", "gas SG", "gas specific gravity"), "incremental", "stage"),
     *qualified(("gravity", "specific gravity"), *GAS_WORDS)),
    positive=True,
)  # fmt: skip

# A default sigma is about what a laboratory and a tuned cubic equation can agree on.
SATURATION_PRESSURE = Quantity(
    "saturation_pressure", "Saturation pressure", "pressure", True, 0.0008
)
DROPOUT = Quantity("liquid_dropout", "Liquid volume", "share", False, 0.007)
BO = Quantity("Bo", "Oil volume factor Bo", "volume_factor", True, 0.008)
RS = Quantity("Rs", "Gas in solution Rs", "gas_oil_ratio", True, 0.0125)
OIL_DENSITY = Quantity("oil_density", "Oil density", "density", True, 0.01)
GAS_Z = Quantity("gas_Z", "Gas Z", "number", True, 0.015)
GAS_GRAVITY = Quantity("gas_gravity", "Gas gravity", "number", True, 0.05)
GAS_COMPOSITION = Quantity("gas_composition", "Share of the gas", "composition", False, 0.02)
