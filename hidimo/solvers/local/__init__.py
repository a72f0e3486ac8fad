"""Local searches, which improve one point."""
