"""A rulebook's lines as a ledger sees them: their signs, and which to propose for an account."""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import lru_cache

from mlr.engine import Line, Rulebook
from mlr.engine.vocabulary import matcher_for
from mlr.intake.lookup import find_line, index_of
from portal.reading.errors import Unreadable, quoted
from portal.reading.tables import plain_words
from reconciliation.matching import NO_LINE
from reconciliation.trial_balance.account_map import Share
from reconciliation.trial_balance.labels import says_result, says_total
from reconciliation.trial_balance.model import Account, TrialBalance
from reconciliation.trial_balance.posting import Target

NO_LINE_LABEL = "No line (balance sheet or other business)"
# A longer list is a chart of accounts, in which no row is named by a line's reference.
LONGEST_OWN_SHEET = 1_000


@lru_cache(maxsize=64)
def targets_of(rulebook: Rulebook) -> dict[str, Target]:
    return {
        line.key: Target(-line.sign if line.part == "premium" else line.sign, line.kind == "money")
        for line in rulebook.lines
        if line.key not in rulebook.computed
    }


@lru_cache(maxsize=64)
def choices_of(rulebook: Rulebook) -> dict[str, str]:
    """What a person picks from, by key."""
    lines = [rulebook.line(key) for key in targets_of(rulebook)]
    labels = Counter(line.label for line in lines)
    named = {
        line.key: f"{line.label} · {line.ref if labels[line.label] == 1 else line.key}"
        for line in lines
    }
    return {NO_LINE: NO_LINE_LABEL} | named


def names_like_totals(rulebook: Rulebook) -> tuple[str, ...]:
    """Such as the line `withhold_total`, which a reader must not take for a total."""
    names = (name for x in rulebook.lines for name in (x.key, x.label, f"{x.ref} {x.label}"))
    return tuple(plain_words(name) for name in names if says_total(name) or says_result(name))


def key_of(rulebook: Rulebook, name: str) -> str:
    """From a line's key, reference or label. Raises Unreadable."""
    key = find_line(rulebook, name).key
    if key in rulebook.computed:
        raise Unreadable(f"{key} is worked out by the portal, and takes no accounts.")
    return key


def key_typed(rulebook: Rulebook, typed: str) -> str:
    """Also from one of the choices, or from words that only one of them has."""
    choices, words = choices_of(rulebook), plain_words(typed).split()
    if typed.casefold() == NO_LINE:
        return NO_LINE
    if same := [key for key, choice in choices.items() if choice == typed]:
        return same[0]
    if len(index_of(rulebook).matches(typed)) == 1:
        return key_of(rulebook, typed)
    found = [
        key
        for key, choice in choices.items()
        if words and all(f" {word}" in f" {plain_words(choice)}" for word in words)
    ]
    if len(found) == 1:
        return found[0]
    if found:
        some = "; ".join(choices[key] for key in found[:4])
        raise Unreadable(f"{quoted(typed)} fits {len(found)} lines, such as: {some}. Choose one.")
    raise Unreadable(f"{quoted(typed)} is not a line of this form. Choose one from the list.")


def propose(balance: TrialBalance, rulebook: Rulebook) -> list[str | None]:
    """For each account, a line's key, NO_LINE or None."""
    accounts, nets, targets = balance.accounts, balance.nets(), targets_of(rulebook)
    # In its lines' own signs, a sheet has few negative amounts, and they tell no side.
    has_sides = balance.is_signed or 4 * -sum(net for net in nets if net < 0) > sum(map(abs, nets))
    counts_apart = not balance.is_signed or not sum(
        net for account, net in zip(accounts, nets, strict=True) if not account.is_count
    )
    found = matcher_for(rulebook).propose_all(
        (account.number, account.name, net if has_sides and not account.is_count else None)
        for account, net in zip(accounts, nets, strict=True)
    )
    answers = {each.account: each.answer for each in balance.beside if each.answer}
    for place, account in enumerate(accounts):
        # In a trial balance, a liability may bear a line's very name.
        may_be_named = account.is_count or (
            not balance.is_signed and len(accounts) <= LONGEST_OWN_SHEET
        )
        named = _named(account, rulebook) if may_be_named else None
        key = named.key if named else found[place]
        if key is None or key == NO_LINE:
            continue
        answer, kind = answers.get(place, ""), rulebook.line(key).kind
        size = abs(balance.amount(nets[place], is_count=True))
        is_flag = answer in ("yes", "no")
        fits = {
            "money": not (is_flag or answer.endswith("%") or (account.is_count and not named)),
            "count": counts_apart and not answer.endswith("%") and bool(account.is_count or named),
            "percent": not is_flag and (bool(answer) or (size <= 100 and not balance.is_signed)),
            "flag": is_flag or (not answer and size in (0, 1) and not balance.is_signed),
        }[kind]
        is_offset = kind == "count" and {"offset", "contra"} & {*plain_words(account.name).split()}
        found[place] = key if fits and key in targets and not is_offset else None
    return found


def _named(account: Account, rulebook: Rulebook) -> Line | None:
    """The one line that the row names by its key, reference or label."""
    index = index_of(rulebook)
    first, _, rest = account.name.partition(" ")
    if len(whole := index.matches(account.label) or index.matches(account.name)) == 1:
        return whole[0]
    # A bare word is no reference: “Capitation expense” is not the line `capitation`.
    reference = account.number or ("" if first.isalpha() else first)
    lines = index.matches(reference) if reference else []
    named = index.matches(account.name if account.number else rest) if lines else []
    lines = [line for line in lines if line in named] or lines
    return lines[0] if len(lines) == 1 else None


def as_shares(
    balance: TrialBalance, rulebook: Rulebook, lines: Mapping[int, str], mapped: Iterable[str] = ()
) -> dict[int, Share]:
    """Accounts' lines, by their places, as rules. A sheet that does not balance may still show
    revenue or rebates as credits: where a line would come out negative, they are reversed.

    `mapped` are the lines that other accounts already feed, against which a negative is netted."""
    nets, totals = balance.nets(), Counter[str]()
    for place, key in lines.items():
        totals[key] += nets[place]
    turned = {
        key
        for key, total in totals.items()
        if total < 0 and not balance.is_signed and key in rulebook
        if not rulebook.line(key).signed and targets_of(rulebook)[key].sign < 0
    }.difference(mapped)
    return {place: Share(key, reverse=key in turned) for place, key in lines.items()}
