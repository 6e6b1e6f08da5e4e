"""Measurements on mixtures of named components."""
