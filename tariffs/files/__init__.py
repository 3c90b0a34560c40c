"""Tariffs as YAML files."""
