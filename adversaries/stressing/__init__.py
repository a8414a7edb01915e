"""The search by a learner's name: restarts that can run anywhere, and their witnesses."""
