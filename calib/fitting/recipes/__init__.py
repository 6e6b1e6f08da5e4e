"""What to fit, and how, where the config leaves it open."""
