"""Profiles as files that other systems load."""
