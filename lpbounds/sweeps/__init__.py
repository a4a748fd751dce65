"""Grids of parameters, resumable runs over them, and the search for the best σ."""
