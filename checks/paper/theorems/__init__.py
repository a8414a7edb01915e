"""The theorems themselves: their explicit bounds, and the counterexample to some as printed."""
