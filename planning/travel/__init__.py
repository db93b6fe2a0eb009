"""Ways of getting from place to place: roads, straight or grid lines, or the user's matrix."""
