"""The history of a run: every trial with its point, and what is derived from it."""
