"""Predictions together with their exact derivatives by the fitted parameters."""
