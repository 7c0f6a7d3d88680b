"""The demo: a generated catalogue behind several servers, each with its own habits."""
