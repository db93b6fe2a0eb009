"""From a solution to a Plan. Every figure comes from `evaluate`."""

from __future__ import annotations

from .building import build_plan

__all__ = ["build_plan"]
