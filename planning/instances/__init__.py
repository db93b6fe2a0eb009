"""Benchmark files: Solomon, VRPLIB and Cordeau."""

from __future__ import annotations

from .solving import parse_instance, read_instance, solve

__all__ = ["parse_instance", "read_instance", "solve"]
