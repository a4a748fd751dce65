"""The a priori TSP.

Numbers of theorems and equations are those of Blauth, Neuwohner, Puhlmann and Vygen, "Improved
guarantees for the a priori TSP".
"""
