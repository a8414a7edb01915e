"""The search for the losses that hurt a learner most."""
