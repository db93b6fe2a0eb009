"""A layer of street lines as a source: its fields, its codes and its junctions."""
