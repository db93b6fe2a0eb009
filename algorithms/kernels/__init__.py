"""Compiled pieces that the solvers share."""
