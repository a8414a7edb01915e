"""The ranges of a claim's arguments."""

from unigrad.common.moved import keep_old_paths

keep_old_paths(__name__)
