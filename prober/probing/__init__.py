"""Experiments on a live target, written once against the session interface."""
