"""The a priori CVRP with unit demands (Fernstrøm and Steiner)."""
