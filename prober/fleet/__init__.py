"""Audits of many targets, and the manners that they keep."""
