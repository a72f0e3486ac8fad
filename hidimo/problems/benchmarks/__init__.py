"""Synthetic test problems."""
