"""Holding the translation against the claim on floats, before a proof counts."""
