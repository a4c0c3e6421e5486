"""A trial balance as a ledger exports it, and the map from its accounts to lines. No Django."""
