"""Numbers without rounding error, and what lets NumPy code run on them."""
