"""Lag triangles, and the claim reserves that they imply."""
