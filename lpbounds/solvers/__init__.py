"""Floating-point searches for certificates. Nothing here is trusted."""
