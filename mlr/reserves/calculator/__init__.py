"""Unpaid claims from a lag triangle, by the chain ladder, free of Django."""
