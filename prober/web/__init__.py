"""The HTTP service: the API, the workbench and the live report."""
