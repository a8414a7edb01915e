"""All that a proof rests on, once the claim has been turned into a statement.

Only this package makes a `Theorem`, and it imports nothing else of ours. Read it in this order:

    functions    exp, log, arctan and the like, and interval arithmetic on Arb
    terms        what a formula is, and the normal form that it is kept in
    statements   what can be claimed of formulas
    rules        what a theorem is, and the rules of inference
    definitions  what is true by the meaning of a maximum, a root or a sum
    calculus     bounds from intervals, and the mean value theorem
    oracle       asking Z3
    axioms       textbook facts, each with a name
"""
