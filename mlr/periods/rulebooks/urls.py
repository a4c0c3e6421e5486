from django.urls import include, path

from mlr.periods.rulebooks import views

app_name = "catalog"
urlpatterns = [
    path("agencies/<int:agency_id>/rulebooks/", views.shelf, name="shelf"),
    path("agencies/<int:agency_id>/rulebooks/<slug:name>/", views.read, name="read"),
    path("agencies/<int:agency_id>/rulebooks/<slug:name>/try/", views.trial, name="trial"),
    path("agencies/<int:agency_id>/rulebooks/<slug:name>/remove/", views.remove, name="remove"),
    path("periods/<int:period_id>/rulebook/", views.of_period, name="of_period"),
    path("", include("mlr.periods.rulebooks.editor.urls")),
]
