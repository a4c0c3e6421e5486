"""A workbook's entries as a draft can take them. Statements are changed only in the portal."""

from mlr.engine import Report
from mlr.filings.bridge_entries.cells import cells_of
from mlr.filings.drafts import Draft, values_of
from mlr.filings.fields import fields_in
from portal.figures import dollars


def values_for(draft: Draft, report: Report) -> tuple[dict[str, str], list[str]]:
    """The values by field, and a note of each figure that has no place in the draft."""
    own = {statement.span: statement for statement in draft.statements}
    notes = []
    for statement in report.statements:
        if statement.span not in own:
            notes.append(f"The bridge for {statement.span}: this filing has no such statement.")
            continue
        for row, amount in statement.audited.items():
            if amount != (entered := own[statement.span].audited.get(row)):
                notes.append(
                    f"{statement.title}, {draft.rulebook.rows[row]}: {dollars(amount)}. The portal "
                    f"has {dollars(entered)}, which is changed under Statements."
                )
    values, fields = values_of(report, draft.rulebook), fields_in(report, draft.rulebook)
    given = cells_of(report.statements, report.unaudited)
    notes += [
        f"The bridge has {dollars(amount)} in a shaded cell, for months that have no such amount."
        for name, amount in given.items()
        if amount and name not in fields
    ]
    # What was entered for other dates does not fit, even where the cell has the same name.
    other = [statement for statement in report.statements if statement.span not in own]
    for name in [name for name in values if name.startswith("bridge.")] if other else ():
        if "unaudited" in name or any(f".{statement.start}." in name for statement in other):
            del values[name]
    notes += [
        f"{fields[name].label}: {fields[name].show(value)}. The plan's statements leave no place "
        "for it."
        for name, value in values.items()
        if value and name not in draft.fields
    ]
    return {name: value for name, value in values.items() if name in draft.fields}, notes
