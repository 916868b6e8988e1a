"""Runs a checked graph: block types are compiled, and a graph is a table of calls to them."""
