"""The theorems themselves: their explicit bounds and their rates of growth."""

from unigrad.common.moved import keep_old_paths

keep_old_paths(__name__)
