"""The meta learners, eight experts at a time."""
