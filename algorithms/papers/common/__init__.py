"""What the papers' solvers have in common: a working plan, its moves, and two decoders."""
