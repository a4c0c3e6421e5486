"""Accounts, roles, invitations and signing in."""
