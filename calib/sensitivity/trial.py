"""A model at one point of a fit, with the slopes of its constants."""

from calib.model.state import State
from calib.sensitivity.keys import Key, Slopes, constants

__all__ = ["Key", "Slopes", "Trial", "constants"]


class Trial:
    def __init__(self, state: State, slopes: Slopes | None = None) -> None:
        self.state = state
        self.slopes: Slopes = slopes or {}
