"""Instances: their distances, and readers for instance files, tables and tours."""
