"""The largest job that is accepted. Past these, a job is refused before any long work."""

from __future__ import annotations

MAX_STOPS = 10_000  # customers and depots together, and each side of a matrix
MAX_DEPOTS = 200
MAX_VEHICLES = 5_000
MAX_PRODUCTS = 100
MAX_DAYS = 31
MAX_WINDOWS = 12  # for one customer
MAX_ROWS = 400_000  # in any table but a matrix: every stop on every day fits
MAX_TABLE_MB = 200
MAX_MATRIX_MB = 4_000
MAX_NUMBER = 1e12
MAX_HOURS = 7 * 24  # the latest clock time, and the longest duration
MAX_STREETS = 5_000_000  # lines in a street layer
MAX_ROADS_MB = 4_000
MAX_MATRIX_CELLS = 300_000_000  # places squared, times the vehicle sizes and speeds
MAX_MATRIX_LINES = 1_000_000  # drawn as lines or paths
