"""Pictures of routes and sweeps."""
