"""The commands of `python -m hidimo`."""
