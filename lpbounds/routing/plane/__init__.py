"""Random points in the plane: densities, the curve of Lemma 1, bounds and planning rules.

Numbers of theorems and equations, here and in `ktsp`, `trp` and `fairness`, are those of Blanchard,
Jacquillat and Jaillet, "Probabilistic bounds on the k-Traveling Salesman Problem and the Traveling
Repairman Problem".
"""
