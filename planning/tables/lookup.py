"""Ids: finding the row that one refers to, and listing some in a message."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from . import values
from .schema import key


class Lookup:
    """Finds a row of another table by its id: as written, else in any case, else by name."""

    def __init__(self, ids: Sequence[str], names: Sequence[str] = ()) -> None:
        self.ids = ids
        self._exact = {own: index for index, own in enumerate(ids)}
        self._loose: list[dict[str, list[int]]] = [defaultdict(list), defaultdict(list)]
        for found, spellings in zip(self._loose, (ids, names), strict=True):
            for index, spelling in enumerate(spellings):
                found[self._plain(spelling)].append(index)

    def find(self, written: str) -> int | None:
        if written in self._exact or not written:
            return self._exact.get(written)
        for found in self._loose:
            if matches := found.get(self._plain(written)):
                return matches[0] if len(matches) == 1 else None
        return None

    @staticmethod
    def _plain(spelling: str) -> str:
        """A spreadsheet drops the zeros from 007."""
        folded = values.fold(spelling)
        return key(folded).lstrip("0") if folded.isdigit() else folded


def listed(items: Iterable[Any], most: int = 8) -> str:
    """Some items, and how many more there are."""
    words = [str(item) for item in items]
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more
