"""The search for an input that violates a claim."""

from unigrad.common.moved import keep_old_paths

keep_old_paths(__name__)
