"""The search for the losses that hurt a learner most."""

from unigrad.common.moved import keep_old_paths

keep_old_paths(__name__)
