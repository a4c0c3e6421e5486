"""Medicare disproportionate share payments."""
