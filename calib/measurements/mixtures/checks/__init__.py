"""Checks of mixture data. They flag and explain, and never remove a point."""
