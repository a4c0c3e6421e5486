"""The forms of a filing's pages."""
