"""The feasible sets: a ball, a box, a simplex, and any set of cvxpy constraints."""

from unigrad.domains.convex import ConvexDomain
from unigrad.domains.domain import Domain
from unigrad.domains.shapes import Ball, Box, Simplex, domain_from_json

__all__ = ["Ball", "Box", "ConvexDomain", "Domain", "Simplex", "domain_from_json"]
