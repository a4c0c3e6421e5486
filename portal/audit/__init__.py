"""The audit log, and `verify`."""
