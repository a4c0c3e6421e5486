"""A sheet's columns and lines given by number, as a program gives them, put in a ledger's terms."""
