"""Workbooks, tables, ledgers and JSON into a draft, and out again."""
