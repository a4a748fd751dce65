"""`paper`, `solve` and `verify`."""

import typer


def register(app: typer.Typer) -> None:
    """Add the commands to `app`."""
