"""The search by a learner's name: restarts that can run anywhere, and their witnesses."""

from unigrad.common.moved import keep_old_paths

keep_old_paths(__name__)
