"""A filing's whole record as one download."""
