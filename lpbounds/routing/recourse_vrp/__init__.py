"""Stochastic vehicle routing with recourse, after Gørtz, Nagarajan and Saket."""
