"""What a filing can take over from the same contract's last report."""

from mlr.filings.drafts import Draft, values_of
from mlr.models import Filing, Version


def last_report(filing: Filing) -> Version | None:
    earlier = Filing.objects.filter(
        contract_id=filing.contract_id,
        population=filing.population,
        period__start__lt=filing.period.start,
        latest_version__isnull=False,
    )
    last = earlier.order_by("-period__start").first()
    return last.latest_version if last else None


def carried_values(draft: Draft, version: Version) -> dict[str, str]:
    """The narrative, preparer and yes-or-no answers. Never an amount, and never over an entry."""
    content = version.snapshot.content
    carried = {}
    for name, value in values_of(content.report, content.rulebook).items():
        cell = draft.fields.get(name)
        if cell is None or draft.value(name) != cell.default or value in ("", cell.default):
            continue
        is_answer = cell.kind == "flag" and not name.endswith(".estimate")
        if is_answer or cell.section in ("preparer", "narrative") or name == "audited_source":
            carried[name] = value
    return carried
