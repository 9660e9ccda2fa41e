"""Measurements, outside CI. docs/performance.md has their commands and results."""
