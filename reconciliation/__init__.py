"""A plan's ledger and account map; audited statements; the bridge and tie-out."""
