"""Plans, contracts, populations, terms and officers, loaded from one table."""
