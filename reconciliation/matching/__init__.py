"""Proposing a line for a ledger account from its name and side. Lines are only keys here."""

from reconciliation.matching.labels import Target
from reconciliation.matching.matcher import Matcher
from reconciliation.matching.vocabulary import NO_LINE, Side, Vocabulary, read_vocabulary

__all__ = ["NO_LINE", "Matcher", "Side", "Target", "Vocabulary", "read_vocabulary"]
