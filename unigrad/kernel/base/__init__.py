"""The base learners, eight at a time."""
