"""Mixed-integer models in HiGHS, which prove a plan optimal or bound how far off it is."""
