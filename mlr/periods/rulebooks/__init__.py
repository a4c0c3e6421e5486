"""An agency's rulebooks: read, tried, edited and uploaded."""
