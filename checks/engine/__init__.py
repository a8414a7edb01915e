"""The claim engine: state an inequality, search for a violation, and give a verdict."""
