"""Files for other tools. `api` says what the module of a family here provides."""
