"""Live search over many targets: rewrite, send, learn, fetch, filter."""
