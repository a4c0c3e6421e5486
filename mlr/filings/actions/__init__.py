"""Every change to a filing."""
