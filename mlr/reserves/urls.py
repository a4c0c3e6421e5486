from django.urls import path

from mlr.reserves import views

app_name = "reserves"
_AT = "filings/<int:filing_id>/reserves/"
urlpatterns = [
    path(_AT, views.reserves, name="filed"),
    path(f"{_AT}triangle.xlsx", views.filed_workbook, name="filed_workbook"),
    path(f"{_AT}encounters/", views.encounters, name="encounters"),
    path(f"{_AT}encounters.xlsx", views.encounters_workbook, name="encounters_workbook"),
    path(f"{_AT}hindsight/", views.hindsight, name="hindsight"),
]
