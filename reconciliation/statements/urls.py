from django.urls import path

from reconciliation.statements import views

app_name = "statements"
urlpatterns = [
    path("plans/<int:plan_id>/statements/", views.statements, name="list"),
    path("plans/<int:plan_id>/statements/add/", views.add, name="add"),
    path("statements/<int:statement_id>/", views.tie_out, name="tie_out"),
    path("statements/<int:statement_id>/change/", views.change, name="change"),
    path("statements/<int:statement_id>/remove/", views.remove, name="remove"),
    path("statement-files/<int:file_id>/", views.download, name="file"),
]
