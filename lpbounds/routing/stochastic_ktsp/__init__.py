"""Stochastic k-TSP, after Ene, Nagarajan and Saket: collect the reward k on a short tour."""
