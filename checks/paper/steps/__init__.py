"""The steps of the theorems' proofs, which are tight enough to show a bug."""
