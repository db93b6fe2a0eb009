"""Race solvers on one job, and report how they did."""
