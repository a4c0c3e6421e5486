from django.urls import path

from reconciliation.ledgers import views

app_name = "ledgers"
urlpatterns = [
    path("ledgers/<int:ledger_id>/file/", views.download, name="file"),
    path("plans/<int:plan_id>/account-map.<slug:ending>", views.download_map, name="map"),
]
