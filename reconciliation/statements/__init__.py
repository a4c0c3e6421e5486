"""A plan's audited statements, and their tie-out."""
