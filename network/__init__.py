"""Roads in, travel times out."""
