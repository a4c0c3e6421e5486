"""Hospital prices as a percent of Medicare."""
