"""Generators: each LP as its paper prints it, in floating point."""
