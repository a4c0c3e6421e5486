"""What a question can be about: the whole filing, a section, or one line."""

from dataclasses import dataclass

from mlr.engine import Rulebook
from mlr.filings.sections import SECTIONS, sections_of


@dataclass(frozen=True)
class Topic:
    label: str
    section: str = ""
    line: str = ""


def topics_of(rulebook: Rulebook) -> dict[str, Topic]:
    """By key: "", "section.<section>" or "line.<line>"."""
    topics = {"": Topic("The filing as a whole")}
    for section in sections_of(rulebook):
        if section != "summary":
            topics[f"section.{section}"] = Topic(SECTIONS[section], section)
        for line in rulebook.lines:
            if line.part == section:
                topics[f"line.{line.key}"] = Topic(f"{line.ref} {line.label}", section, line.key)
    return topics
