"""What a ledger would do to a draft, and which filing each of its segments is for."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property

from mlr.filings.drafts import Draft
from mlr.filings.fields import LONGEST_NOTE, NO
from mlr.intake.ledger import exhibit, lines
from mlr.intake.ledger.exhibit import AccountAmount
from mlr.intake.ledger.results import Result
from mlr.intake.models import LedgerUse
from mlr.intake.proposals import Proposal, changes_of
from mlr.models import Filing, State
from portal.reading.errors import Unreadable
from portal.reading.tables import plain_words
from reconciliation.ledgers.models import Ledger
from reconciliation.trial_balance.account_map import Rules
from reconciliation.trial_balance.model import names_of
from reconciliation.trial_balance.posting import Chart


def chart_of(ledger: Ledger, rules: Rules, filing: Filing) -> Chart:
    return Chart(ledger.balance, rules, lines.targets_of(filing.rulebook))


class Filling:
    """Raises Unreadable if the ledger cannot fill this filing."""

    def __init__(
        self, ledger: Ledger, chart: Chart, filing: Filing, segments: Sequence[str]
    ) -> None:
        self.ledger, self.filing, self.segments = ledger, filing, list(segments)
        if not set(segments) <= set(chart.balance.segments) or (
            chart.balance.segments and not segments
        ):
            raise Unreadable(f"Choose which of the file's segments are {filing.program}'s.")
        self.draft, self.use = Draft(filing), exhibit.use_of(filing)
        period = filing.period.start, filing.period.end
        self.result = Result(chart, filing.rulebook, period, self.segments)
        if not self.result.posted.lines:
            raise Unreadable("No account is mapped to a line. Choose a line for at least one.")
        self.proposal = Proposal(self.draft, changes_of(self.draft, self._values()))

    @cached_property
    def is_table_of_lines(self) -> bool:
        """Such a sheet is typing by other means: no accounts stand behind its figures."""
        balance, posted = self.result.balance, self.result.posted
        return not (
            balance.is_signed
            or balance.months
            or any(len(postings) > 1 for postings in posted.lines.values())
            or any(len(account.number) > 2 for account in balance.accounts)
        )

    @cached_property
    def accounts(self) -> dict[str, list[AccountAmount]]:
        """By line. An account with nothing for this filing stays out of the state's sight."""
        balance, found = self.result.balance, {}
        for key, total in self.result.amounts.items():
            postings = [each for each in self.result.posted.lines[key] if each.cents]
            is_count = not self.result.chart.targets[key].is_money
            sign = -1 if total * sum(each.cents for each in postings) < 0 else 1
            found[key] = [
                AccountAmount(
                    balance.accounts[each.account].number,
                    balance.accounts[each.account].name,
                    each.share.percent,
                    balance.amount(sign * each.cents, is_count=is_count),
                )
                for each in postings
            ]
        # A line whose accounts are all empty here is left to be typed.
        return {key: each for key, each in found.items() if each}

    @cached_property
    def explained(self) -> dict[str, Decimal]:
        return exhibit.explained(self.accounts, exhibit.adjustments_of(self.use))

    @cached_property
    def blanks(self) -> list[str]:
        """The fields of the dollar lines that would still be blank."""
        draft, filled = self.draft, {change.field for change in self.proposal.changes}
        columns = ("amount", "other_months") if self.result.other_months else ("amount",)
        names = (
            f"line.{line.key}.{column}"
            for line in draft.rulebook.lines
            for column in columns
            if line.kind == "money" and line.applicable
        )
        return [n for n in names if n in draft.fields and n not in filled and not draft.value(n)]

    @property
    def typed_over(self) -> set[str]:
        """The fields whose typed figure would be lost."""
        before = self.filing.exhibits.get(exhibit.NAME, {})
        return {
            change.field
            for change in self.proposal.changes
            if change.field.endswith(".amount") and change.old not in ("", "0.00")
            if self.draft.fields[change.field].kind in ("money", "count")
            if Decimal(before.get(change.field.split(".")[1], 0)) != Decimal(change.old)
        }

    @property
    def warnings(self) -> list[str]:
        period, found = (self.filing.period.start, self.filing.period.end), self.result.warnings
        if not self.result.months and self.ledger.options.period != period:
            found.append("The file has no months, and was uploaded for another period.")
        if self.draft.signature:
            found.append("The filing is signed. Applying this voids the signature.")
        return found

    def _values(self) -> dict[str, str]:
        result, draft = self.result, self.draft
        before = {} if self.is_table_of_lines else self.filing.exhibits.get(exhibit.NAME, {})
        amounts, other = dict(result.amounts), result.other_months
        if not self.is_table_of_lines:
            empty = [key for key in amounts if not draft.value(f"line.{key}.amount")]
            amounts = dict.fromkeys([*empty, *before], exhibit.ZERO) | self.explained
        columns: dict[str, dict[str, object]] = {
            "amount": {**amounts, **result.answers},
            "other_months": {**dict.fromkeys(before if other else (), exhibit.ZERO), **other},
            # Each account is on one line only, so no line of a trial balance is inside another.
            "in_parent": {
                key: NO for key in self.accounts if result.balance.is_signed and key not in before
            },
            "note": {
                key: "\n".join(texts)[:LONGEST_NOTE] for key, texts in result.beside("note").items()
            },
        }
        for key, answers in result.beside("in_parent").items():
            if len(answers) > 1:
                raise Unreadable(f"The rows of {key} differ on “Already inside?”. Give one answer.")
            if answers != [NO] and f"line.{key}.in_parent" not in draft.fields:
                raise Unreadable(f"{key} cannot be inside another line. Leave the answer empty.")
            columns["in_parent"][key] = answers[0]
        return {
            name: str(found[line.key])
            for line in draft.rulebook.lines
            for column, found in columns.items()
            if line.key in found and (name := f"line.{line.key}.{column}") in draft.fields
        }


def fillable_with(filing: Filing) -> list[Filing]:
    """The plan's drafts for the same period."""
    filings = Filing.objects.with_parties().filter(plan=filing.plan_id, period=filing.period_id)
    return [each for each in filings.order_by("pk") if each.is_editable]


def usual_filings(
    segments: Sequence[str], filings: Sequence[Filing], own: Filing
) -> dict[str, int]:
    """By segment: the filing that took it last time, or else the only one with its name."""
    uses = LedgerUse.objects.filter(filing__plan=own.plan_id).order_by("filing__period__start")
    last = {
        (contract, population): taken
        for contract, population, taken in uses.values_list(
            "filing__contract", "filing__population", "segments"
        )
    }
    found = {}
    for segment in segments:
        names = names_of(segment) | {plain_words(part) for part in segment.split(" / ")}
        scores = Counter[int]()
        for filing in filings:
            scores[filing.pk] += 8 * (
                segment in last.get((filing.contract_id, filing.population), ())
            )
            scores[filing.pk] += 2 * (plain_words(filing.program) in names)
            scores[filing.pk] += 2 * (plain_words(filing.population) in names - {""})
            scores[filing.pk] += bool(
                not filing.population and plain_words(filing.program_name) in names
            )
        best = scores.most_common(2)
        if best and best[0][1] > (best[1][1] if best[1:] else 0):
            found[segment] = best[0][0]
    if len(segments) == 1 and not found:
        return {segments[0]: own.pk}
    # Another filing that is with its officer is changed only if someone asks for that.
    waiting = {f.pk for f in filings if f.state == State.AWAITING_ATTESTATION and f.pk != own.pk}
    return {segment: pk for segment, pk in found.items() if pk not in waiting}
