"""One check for each LP family; `lpbounds.checker.verify` says what a module here provides."""
