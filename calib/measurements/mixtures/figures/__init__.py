"""Figures of mixture data beside the models."""
