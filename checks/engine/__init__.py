"""The claim engine: state an inequality, search for a violation, and give a verdict."""

from unigrad.common.moved import keep_old_paths

keep_old_paths(__name__)
