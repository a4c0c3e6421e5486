"""Released modules that have moved, and the import hook that still serves their old names.

To move a module, move its file and add a row here. Jobs store their task's dotted name, and find
it through the same table.
"""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Old name: today's name. None marks a package that is gone, whose modules have their own rows.
MOVED: dict[str, str | None] = {
    "analyses.corridors.demo": "analyses.demo.corridors",
    "analyses.dsh.demo": "analyses.demo.dsh",
    "analyses.prices.demo": "analyses.demo.prices",
    "analyses.prices.demo.made_up": "analyses.demo.prices.made_up",
    "analyses.prices.imports.sameness": "analyses.prices.imports.editions",
    "mlr.actions": None,
    "mlr.actions.decisions": "mlr.review.actions.decisions",
    "mlr.actions.edits": "mlr.filings.actions.edits",
    "mlr.actions.periods": "mlr.periods.actions.opening",
    "mlr.actions.signoff": "mlr.filings.actions.signoff",
    "mlr.carrying": "mlr.filings.carrying_forward",
    "mlr.catalog": None,
    "mlr.catalog.actions": "mlr.periods.rulebooks.actions",
    "mlr.catalog.apps": "mlr.periods.rulebooks.apps",
    "mlr.catalog.forms": "mlr.periods.rulebooks.forms",
    "mlr.catalog.hooks": "mlr.periods.rulebooks.hooks",
    "mlr.catalog.reading": "mlr.periods.rulebooks.in_words",
    "mlr.catalog.shelf": "mlr.periods.rulebooks.available",
    "mlr.catalog.urls": "mlr.periods.rulebooks.urls",
    "mlr.catalog.views": "mlr.periods.rulebooks.views",
    "mlr.cms_summary.demo": "mlr.demo.cms_summary",
    "mlr.documents": "mlr.filings.documents",
    "mlr.drafts": "mlr.filings.drafts",
    "mlr.fields": "mlr.filings.fields",
    "mlr.forms": None,
    "mlr.forms.attachments": "mlr.filings.forms.attachments",
    "mlr.forms.sections": "mlr.filings.forms.sections",
    "mlr.forms.signoff": "mlr.filings.forms.signoff",
    "mlr.forms.what_if": "mlr.filings.forms.what_if",
    "mlr.grids": "mlr.filings.grids",
    "mlr.headroom": "mlr.filings.headroom",
    "mlr.hooks": "mlr.filings.hooks",
    "mlr.intake.covers": "mlr.intake.ownership",
    "mlr.intake.workbook.pen": "mlr.intake.workbook.tab_writer",
    "mlr.live": "mlr.filings.live_result",
    "mlr.management": None,
    "mlr.management.commands": None,
    "mlr.management.commands.demo": "mlr.demo.management.commands.demo",
    "mlr.national.demo": "mlr.demo.national",
    "mlr.national.standing": "mlr.national.percentiles",
    "mlr.periods.demo": "mlr.demo.periods",
    "mlr.presentation": "mlr.filings.presentation",
    "mlr.records": None,
    "mlr.records.apps": "mlr.record_package.apps",
    "mlr.records.package": "mlr.record_package.package",
    "mlr.records.urls": "mlr.record_package.urls",
    "mlr.records.views": "mlr.record_package.views",
    "mlr.remittances.demo": "mlr.demo.remittances",
    "mlr.review.actions.records": "mlr.review.actions.state_records",
    "mlr.review.demo": "mlr.demo.review",
    "mlr.review.records": "mlr.review.state_records",
    "mlr.review.views.records": "mlr.review.views.state_records",
    "mlr.review.yardsticks": "mlr.review.member_month_rates",
    "mlr.rules": "mlr.filings.access_rules",
    "mlr.sample": None,
    "mlr.sample.clock": "mlr.demo.clock",
    "mlr.sample.demo": "mlr.demo.contents",
    "mlr.sample.figures": "mlr.filings.sample_figures",
    "mlr.sample.seeding": "mlr.demo.seeding",
    "mlr.sample.sign_in": "mlr.demo.sign_in",
    "mlr.sample.steps": "mlr.demo.steps",
    "mlr.sections": "mlr.filings.sections",
    "mlr.snapshots": "mlr.models.snapshots",
    "mlr.tasks": "mlr.filings.tasks",
    "mlr.urls": "mlr.filings.urls",
    "mlr.verification": "mlr.filings.verification",
    "mlr.views": None,
    "mlr.views.attachments": "mlr.filings.views.attachments",
    "mlr.views.entry": "mlr.filings.views.entry",
    "mlr.views.overview": "mlr.filings.views.overview",
    "mlr.views.results": "mlr.filings.views.results",
    "mlr.views.signoff": "mlr.filings.views.signoff",
    "mlr.views.versions": "mlr.filings.views.versions",
    "mlr.workflow": "mlr.filings.workflow",
    "portal.embedded": "portal.operations.embedded",
    "portal.forms": "portal.pages.forms",
    "portal.middleware": "portal.pages.middleware",
    "portal.navigation": "portal.pages.navigation",
    "portal.operations.logs": "portal.logs",
    "portal.operations.trouble": "portal.operations.failed_jobs",
    "portal.people.demo": "mlr.demo.people",
    "portal.people.signin.second_factor": "portal.people.second_factor",
    "portal.people.signin.sessions": "portal.people.sessions",
    "portal.people.signin.trail": "portal.people.account_events",
    "portal.serving": "portal.operations.serving",
    "portal.slots": "portal.pages.slots",
    "portal.typesetting": "portal.pdf.typesetting",
    "portal.views": None,
    "portal.views.home": "portal.pages.home",
    "portal.views.jobs": "portal.pages.job_progress",
}


def current_name(dotted: str) -> str:
    """Where `module.attribute` is today."""
    module, _, attribute = dotted.rpartition(".")
    return f"{MOVED.get(module) or module}.{attribute}"


def all_names(dotted: str) -> list[str]:
    """`module.attribute`, and each name that it had in a release."""
    module, _, attribute = dotted.rpartition(".")
    return [dotted, *(f"{old}.{attribute}" for old, new in MOVED.items() if new == module)]


class _OldNames:
    """Gives an old name the very module that has the new one, so that no class exists twice."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=MOVED[name] is None)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        if new := MOVED[old]:
            # `warnings` skips the import system's own frames, so level 2 is the importer.
            warnings.warn(f"{old} has moved to {new}.", DeprecationWarning, stacklevel=2)
            sys.modules[old] = import_module(new)


def serve_old_names() -> None:
    # First, since a folder of stale bytecode would otherwise pass for the old package.
    sys.meta_path.insert(0, _OldNames())
