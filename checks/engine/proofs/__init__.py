"""Automatic proofs that a claim holds over its whole range."""

from unigrad.common.moved import keep_old_paths

keep_old_paths(__name__)
