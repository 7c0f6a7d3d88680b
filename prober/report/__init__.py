"""The capability report: pages for people to read."""
