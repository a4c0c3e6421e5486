"""Totals claim lines into a lag triangle, on their owner's machine.

Rows name patients, so no message here quotes one, and none of DuckDB's is passed on.
"""
