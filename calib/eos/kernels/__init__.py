"""The compiled numerics. Every function works in place, in one record of `workspace`."""
