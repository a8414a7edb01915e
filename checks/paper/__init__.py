"""The paper's claims, under its LaTeX labels. A bare label is the statement as printed."""

from checks.paper.catalogue import CLAIMS
from checks.paper.choosing import claims
from checks.paper.statements import STATEMENTS

__all__ = ["CLAIMS", "STATEMENTS", "claims"]
