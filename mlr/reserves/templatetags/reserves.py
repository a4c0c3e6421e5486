from django import template

from mlr.filings.presentation import Presentation
from mlr.reserves import display, sources
from mlr.reserves.evidence import Evidence

register = template.Library()


@register.simple_tag
def reserves_of(evidence: Evidence, shown: Presentation) -> display.Shown:
    return display.Shown(evidence, sources.compare(shown, evidence.summary.chosen))
