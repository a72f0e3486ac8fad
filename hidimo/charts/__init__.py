"""Altair charts and HTML pages, as pure functions of tables."""
