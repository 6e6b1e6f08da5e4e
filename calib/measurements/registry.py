"""The class that serves each `type` of a [[data]] entry."""

from calib.measurements.base import Dataset

KINDS: dict[str, type[Dataset]] = {}
