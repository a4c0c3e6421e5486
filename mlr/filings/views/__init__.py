"""A filing's pages."""
