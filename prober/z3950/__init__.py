"""Z39.50, versions 2 and 3."""
