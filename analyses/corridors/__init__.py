"""Risk corridors."""
