"""`python -m lpbounds` is the `lpbounds` program."""

from lpbounds.cli import main

if __name__ == "__main__":
    main()
