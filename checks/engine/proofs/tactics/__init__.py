"""Searching for proofs. A mistake here can lose a proof, but the kernel lets it prove nothing."""
