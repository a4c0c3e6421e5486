from mlr.filings import past_years, workflow
from mlr.review import determined, panels
from mlr.review.actions.determinations import close_when_overtaken
from portal.pages import navigation, slots
from portal.roles import AGENCY_ROLES

workflow.moved.connect(close_when_overtaken)
past_years.add_source(determined.years_before)

navigation.add(
    navigation.Item("Review queue", "review:queue", AGENCY_ROLES, 10, covers=("review:", "mlr:")),
    navigation.Item(
        "Dashboard",
        "review:current_dashboard",
        AGENCY_ROLES,
        20,
        covers=("review:dashboard", "review:records"),
    ),
)

slots.add("filing.tabs", "review/_tabs.html", panels.tabs, order=20)
slots.add("filing.notices", "review/determination/_notice.html", panels.determination, order=5)
slots.add("filing.notices", "review/_proposed.html", panels.proposed_adjustments, order=10)
slots.add("filing.notices", "review/_open_questions.html", panels.open_questions, order=20)
slots.add("section.top", "review/_proposed_here.html", panels.proposed_adjustments, order=10)
slots.add("section.top", "review/_open_questions.html", panels.open_questions, order=20)
slots.add("version.side", "review/determination/_of_version.html", panels.determined, order=5)
slots.add("version.side", "review/_restatement.html", panels.restated, order=10)
