"""The default solver: ruin and recreate with annealing."""
