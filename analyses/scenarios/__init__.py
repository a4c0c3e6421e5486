"""Saved inputs of the calculators, and their pages."""
