"""The ranges of a claim's arguments."""
