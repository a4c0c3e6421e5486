"""Keeping drafts in step with the plan's statements and ledger, and proposing their items."""
