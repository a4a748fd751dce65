"""Fair versions of the k-TSP and the travelling repairman (Section 5)."""
