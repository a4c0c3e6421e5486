from mlr.filings.workflow import MOVES
from mlr.models import State
from portal.roles import Role
from tests.support.prerequisites import ROOT


def diagram():
    arrows = [
        f"    {source.value} --> {step.target.value}: {step.label}"
        for step in MOVES.values()
        for source in State
        if source in step.sources and step.target not in (None, source)
    ]
    return "\n".join(["```mermaid", "stateDiagram-v2", "    [*] --> draft", *arrows, "```"])


def table():
    def names(members, chosen):
        return ", ".join(member.label.lower() for member in members if member in chosen)

    rows = [
        f"| {step.label} | {names(State, step.sources)} "
        f"| {names(State, [step.target]) or 'unchanged'} | {names(Role, step.roles)} |"
        for step in MOVES.values()
    ]
    return "\n".join(["| Move | From | To | Who |", "|---|---|---|---|", *rows])


def test_the_docs_show_the_moves_that_are_enforced():
    page = (ROOT / "docs/workflow.md").read_text()
    for part in (diagram(), table()):
        assert part in page, f"docs/workflow.md should hold:\n{part}"
