"""Sensitivity analysis for the user: `analyze`, its `Analysis`, and the interactive method."""
