"""A problem with its parameters, and the way to solve it."""

from dataclasses import dataclass

from calib.fitting.problem import Problem
from calib.fitting.search import Procedure, search


@dataclass(frozen=True)
class Plan:
    problem: Problem
    procedure: Procedure = search
    notes: tuple[str, ...] = ()  # every choice that was made for the user
