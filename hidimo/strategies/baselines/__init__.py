"""The rivals with which the five papers compare their methods."""
