"""Refitting a group table: what the data covers, the strength of the prior, and the report."""
