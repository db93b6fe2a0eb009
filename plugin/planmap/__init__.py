"""A plan on the map: a group of styled layers for each day."""
