"""Installs what the tests and the demo need, using the standard library alone."""
