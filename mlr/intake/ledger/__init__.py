"""A plan's ledger or own sheet, into its filings' lines."""
