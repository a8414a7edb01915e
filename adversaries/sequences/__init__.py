"""Sequences of losses with known constants, opponents, and the lower bounds that they force."""
