"""The k-TSP: the shortest open path through any k of the points."""
