"""Projections onto a ball, a box and a simplex, eight at a time."""
