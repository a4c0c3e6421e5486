"""A version's statements, for its record package and for `manage.py verify`."""

from collections.abc import Iterator

from mlr.filings.bridge_tables import ShownBridge
from mlr.models import Version
from mlr.models.snapshots import Content
from portal import figures
from portal.exports import Column, Table
from reconciliation.bridge import DEDUCTIONS, UNAUDITED
from reconciliation.statements.models import StatementFile


def files_of(version: Version) -> list[StatementFile]:
    signed = [each.file.id for each in version.snapshot.content.report.statements if each.file]
    return list(StatementFile.objects.filter(pk__in=signed).order_by("pk"))


def file_problems(version: Version) -> Iterator[str]:
    hashes = {file.pk: file.sha256 for file in files_of(version)}
    for each in version.snapshot.content.report.statements:
        if each.file and hashes.get(each.file.id) != each.file.sha256:
            fault = "is not the one that was signed" if each.file.id in hashes else "was deleted"
            yield f"the file of its statement for {each.span} ({each.file.name}) {fault}"


def tables(version: Version) -> list[Table]:
    """The bridge and the reconciling items, where there are any."""
    content = version.snapshot.content
    shown = ShownBridge(
        content.rulebook, content.report, version.snapshot.evaluation.reconciliation
    )
    bridge: list[tuple[object, ...]] = [
        (label, str(each.statement.span), *amounts[:3], None, amounts[3])
        for each in shown.statements
        for label, amounts in each.rows
    ]
    bridge += [
        (content.rulebook.rows[row], shown.unaudited_months, None, None, None, amount, amount)
        for row, amount in content.report.unaudited.items()
    ]
    money = ("Audited", *DEDUCTIONS.values(), UNAUDITED, "Comparable")
    items = [
        (row.label, kind, item.description, item.amount)
        for row, listed in shown.explained
        for item, kind in listed
    ]
    found = [
        Table("Bridge", _columns(("Total", "Months"), money), bridge),
        Table("Reconciling items", _columns(("Total", "Kind", "Description"), ("Amount",)), items),
    ]
    return [table for table in found if table.rows]


def _columns(texts: tuple[str, ...], amounts: tuple[str, ...]) -> list[Column]:
    return [*map(Column, texts), *(Column(heading, "money") for heading in amounts)]


def particulars(content: Content) -> dict[str, str]:
    """What a version signs of its statements, by label, to set beside another version's."""
    found = {}
    for each in content.report.statements:
        found[each.title] = each.about
        if each.file:
            found[f"{each.title}: file"] = f"{each.file.name} ({each.file.sha256[:12]})"
        for row, amount in each.audited.items():
            found[f"{each.title}: {content.rulebook.rows[row]}"] = figures.money(amount)
    return found
