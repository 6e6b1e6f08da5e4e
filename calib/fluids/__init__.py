"""Plus fractions: splitting, correlations and lumping."""

from calib.fluids.characterisation import Characterisation

__all__ = ["Characterisation"]
