"""The theorems themselves: their explicit bounds and their rates of growth."""
