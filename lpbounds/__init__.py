"""Exactly checked LP bounds for the a priori TSP, and stochastic routing algorithms."""
