"""What the writer and the reader of the workbook agree on.

Rows are found by their keys and columns by their headings, never by position, so these words
are the stored format. Workbooks already downloaded must go on being read.
"""

from dataclasses import dataclass

from mlr.engine.terms import MOST_TIERS

FORMAT_NAME = "mlr-portal-workbook"
FORMAT = f"{FORMAT_NAME}/1"

ATTESTATION = "Attestation"
NARRATIVE = "Expense Allocation Narrative"
DATA = "Data Collection"
DETAIL = "Detailed Calculation"
SUMMARY = "Summary Calculation"
RECONCILIATION = "Financial Reconciliation"
TABS = (ATTESTATION, NARRATIVE, DATA, DETAIL, SUMMARY, RECONCILIATION)
# Only where the rulebook has use for them.
SETTLEMENTS, EARLIER = "Settlements", "Earlier Years"
BRIDGE = "Bridge"  # only where there are statements
BRIDGE_HEADINGS = {
    "row": "Total",
    "start": "First day",
    "end": "Last day",
    "audited": "In the statement",
    "outside_period": "Outside the period",
    "other_business": "Other business",
    "unaudited": "Unaudited months",
    "comparable": "Comparable",
    "ledger": "In the ledger",
    "opinion": "Opinion",
}
SCHEDULE_KEY = "schedule:"
EARLIER_HEADINGS = {
    "settlement": "Settlement",
    "label": "Year",
    "amount": "Its own amount",
    "base": "Its own base",
    "owed": "Owed for it",
    "member_months": "Member months",
}
NIL_REASON = "Reason for a nil report"

KEY = "Key"
ITEM, ENTRY = "Item", "Entry"
TOPIC, METHOD = "Topic", "Method used"
REF, LINE = "Ref.", "Line"
AUDITED, COMMENTARY = "Audited", "Commentary"
RECONCILES, ITEM_AMOUNT, DESCRIPTION = "Reconciles", "Reconciling amount", "Description"
ITEM_KIND, OTHER_ROW = "Kind", "Reclassified with"

# The columns of Data Collection, by the last part of a field's name (see mlr.filings.fields).
ENTRY_HEADINGS = {
    "amount": "Amount",
    "other_months": "Other months",
    "in_parent": "Already inside?",
    "estimate": "Estimate?",
    "note": "Note",
}

# The rows of the Attestation tab, by key.
COVER_LABELS = {
    "plan": "Plan",
    "program": "Program",
    "population": "Population",
    "contract": "Contract number in the portal",
}
DATE_LABELS = {
    "start": "Period starts",
    "end": "Period ends",
    "run_out": "Claims run-out date",
    "due": "Due date",
}
PREPARER_LABELS = {
    "name": "Preparer’s name",
    "title": "Preparer’s title",
    "email": "Preparer’s email",
    "phone": "Preparer’s phone",
}
TERM_LABELS = {
    "minimum_mlr": "Minimum MLR",
    "remittance": "Remittance formula",
    "credibility_table": "Credibility table",
    "round_credibility": "Round credibility to 0.1 point",
    "round_mlr": "Round the adjusted MLR",
    "mlr_places": "Decimal places of that rounding",
    "reconciliation_threshold": "Reconciliation threshold",
}
# Earlier workbooks label a row so, which matters where its key was erased.
FORMER_LABELS = {"Round the adjusted MLR to 0.1 point": "round_mlr"}
INTERIM = "Interim period"
TIER_LABELS = {
    f"tier_{number}_{part}": f"Tier {number}: {words}"
    for number in range(1, MOST_TIERS + 1)
    for part, words in (("below", "starts below"), ("share", "share of the shortfall"))
}
FORM_LABELS = {"rulebook": "Rulebook", "format": "Workbook format", "revision": "Draft revision"}
AUDITED_SOURCE = "Source of the audited figures"


@dataclass(frozen=True)
class Cover:
    """Whose workbook it is. All blank in a template that any plan may fill in."""

    plan: str = ""
    program: str = ""
    population: str = ""
    contract: str = ""  # tells apart two plans of one name
    revision: str = ""  # of the draft when it was downloaded, to tell what has changed since
    signature: str = ""  # who signed this version and when; never read back
