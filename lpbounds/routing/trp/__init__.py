"""The travelling repairman: the order of all points with the least total latency."""
