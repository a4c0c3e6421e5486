from django.urls import include, path

from mlr.periods.rulebooks.editor import views

pages = [
    path("", views.terms, name="draft"),
    path("parts/<slug:part>/", views.lines, name="draft_lines"),
    path("parts/<slug:part>/new/", views.line, name="draft_new_line"),
    path("parts/<slug:part>/paste/", views.paste, name="draft_paste"),
    path("parts/<slug:part>/lines/<slug:key>/", views.line, name="draft_line"),
    path("rules/<slug:table>/", views.rules, name="draft_rules"),
    path("rules/<slug:table>/add/", views.rule, name="draft_new_rule"),
    path("rules/<slug:table>/edit/<slug:key>/", views.rule, name="draft_rule"),
    path("wording/", views.wording, name="draft_wording"),
    path("try/", views.trial, name="draft_trial"),
    path("differences/", views.review, name="draft_review"),
]

urlpatterns = [
    path("agencies/<int:agency_id>/rulebook-drafts/new/", views.start, name="start"),
    path("agencies/<int:agency_id>/rulebooks/<slug:name>/edit/", views.reopen, name="edit"),
    path("rulebook-drafts/<int:draft_id>/", include(pages)),
]
