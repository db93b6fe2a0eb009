"""The job, from tables to a plan."""
