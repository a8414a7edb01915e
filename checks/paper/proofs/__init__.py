"""Machine proofs of the lemmas and theorems that are about algorithms.

`algorithms.py` has the recurrences. The claims in the catalogue are the results. The others are
their steps, each a claim so that it is proved once and cited.
"""
