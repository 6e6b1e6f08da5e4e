"""One module for each kind of laboratory data."""
