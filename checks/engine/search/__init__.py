"""The search for an input that violates a claim."""
