"""Thesauri and classifications: load, search, serve, and count their terms in catalogues."""
