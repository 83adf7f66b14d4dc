"""Builds the extension and runs it in private PostgreSQL clusters, for the tests and the demo."""
