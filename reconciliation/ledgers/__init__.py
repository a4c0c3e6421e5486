"""A plan's trial balances and its account map."""
