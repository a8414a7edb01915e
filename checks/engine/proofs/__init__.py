"""Automatic proofs that a claim holds over its whole range."""
