from django.urls import include, path

from mlr.review.views import (
    adjustments,
    compare,
    dashboard,
    determinations,
    filing,
    proposed_determinations,
    questions,
    queue,
    state_records,
)

_of_a_filing = [
    path("review/", filing.review, name="filing"),
    path("review/assign/", filing.assign, name="assign"),
    path("review/findings/<slug:key>/", filing.finding, name="finding"),
    path("adjustments/new/", adjustments.adjust, name="adjust"),
    path("adjustments/withdraw/", adjustments.withdraw, name="withdraw"),
    path("adjustments/take/", adjustments.take, name="take"),
    path("determination/new/", proposed_determinations.propose, name="propose"),
    path("questions/", questions.questions, name="questions"),
    path("questions/new/", questions.ask, name="ask"),
    path("compare/", compare.compare, name="compare"),
]

_of_a_proposal = [
    path("", proposed_determinations.proposed, name="proposed"),
    path("answer/", proposed_determinations.answer, name="answer"),
    path("decide/", proposed_determinations.decide, name="decide"),
    path("extend/", proposed_determinations.extend, name="extend"),
    path("withdraw/", proposed_determinations.withdraw, name="withdraw_proposed"),
]

app_name = "review"
urlpatterns = [
    path("agencies/<int:agency_id>/queue/", queue.queue, name="queue"),
    path("agencies/<int:agency_id>/queue.<slug:ending>", queue.export, name="export"),
    path("agencies/<int:agency_id>/dashboard/", dashboard.current, name="current_dashboard"),
    path("periods/<int:period_id>/dashboard/", dashboard.dashboard, name="dashboard"),
    path("periods/<int:period_id>/records/", state_records.records, name="records"),
    path(
        "periods/<int:period_id>/records.<slug:ending>",
        state_records.blank,
        name="records_template",
    ),
    path("filings/<int:filing_id>/", include(_of_a_filing)),
    path("determinations/proposed/<int:proposal_id>/", include(_of_a_proposal)),
    path("determinations/files/<int:file_id>/", determinations.answer_file, name="answer_file"),
    path("determinations/<int:determination_id>/", determinations.determined, name="determined"),
    path("determinations/<int:determination_id>/letter/", determinations.letter, name="letter"),
    path("questions/<int:question_id>/", questions.question, name="question"),
    path("questions/<int:question_id>/resolve/", questions.resolve, name="resolve"),
    path("questions/files/<int:file_id>/", questions.file, name="file"),
]
