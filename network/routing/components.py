"""The parts of a network within which a vehicle can get from anywhere to anywhere."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from .moves import Moves

NO_PART = -1


def components(tail: np.ndarray, head: np.ndarray, nodes: int, connection: str) -> np.ndarray:
    """The "weak" or "strong" component of each node."""
    matrix = csr_matrix((np.ones(len(tail), bool), (tail, head)), shape=(nodes, nodes))
    return np.asarray(connected_components(matrix, connection=connection)[1])


class Parts:
    """Parts are numbered from the smallest. A one-way trap, which has no way round, is in none."""

    def __init__(self, moves: Moves, length_m: np.ndarray) -> None:
        label = components(moves.tail, moves.head, len(moves.arc), "strong")
        circuit = np.zeros(len(label), bool)
        circuit[moves.tail[label[moves.tail] == label[moves.head]]] = True
        size_m = np.bincount(label, length_m[moves.arc // 2] * circuit)
        order = np.argsort(size_m, kind="stable")
        self.size_m = np.append(size_m[order], 0.0)  # so that NO_PART has none
        self.of_state = np.where(circuit, np.argsort(order)[label], NO_PART)
        self.of_edge = np.full(len(length_m), NO_PART)
        np.maximum.at(self.of_edge, moves.arc // 2, self.of_state)
        self.main = int(self.of_edge.max())
