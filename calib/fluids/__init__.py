"""Reservoir fluids: splitting, correlations and lumping of plus fractions."""
