"""Configs, units, tables, decks and result files."""
