"""The kinds of parameter that a fit can vary."""
