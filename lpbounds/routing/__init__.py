"""Routing problems, one package each, and the subroutines that they share."""
