"""The rewriting gateway: each target as a database that answers what its clients ask."""
