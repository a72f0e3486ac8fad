"""Summaries, pages and comparison tables, made from plain data."""
