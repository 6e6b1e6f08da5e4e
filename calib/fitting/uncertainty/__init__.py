"""What the data determined, and what it did not."""
