"""Why a reported total may differ from the audited one."""

from collections.abc import Mapping

RECLASSIFICATION = "reclassification"
KINDS = {
    "prior_development": "Earlier years' development",
    "run_out": "Run-out after the books closed",
    RECLASSIFICATION: "Reclassification",
    "not_allowable": "Not allowable",
    "pass_through": "Pass-through",
    "settlement_accrual": "Settlement accrual",
    "accounting_basis": "Accounting basis",
    "other": "Other",
}


def kind_in_words(kind: str, other_row: str, labels: Mapping[str, str]) -> str:
    words = KINDS.get(kind, "")
    return f"{words} with {labels.get(other_row, other_row)}" if other_row else words


def kinds_for(row: str, labels: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    """Each kind that an item of the row may have, in words, with its key and its other row."""
    pairs = [(kind, "") for kind in KINDS]
    place = pairs.index((RECLASSIFICATION, "")) + 1
    pairs[place:place] = [(RECLASSIFICATION, other) for other in labels if other != row]
    return {kind_in_words(*pair, labels): pair for pair in pairs}
