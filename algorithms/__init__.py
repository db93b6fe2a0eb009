"""The routing problem and its solvers: arrays in, routes out."""
