from django.urls import path

from portal.operations import metrics, views

app_name = "operations"
urlpatterns = [
    path("agencies/<int:agency_id>/jobs/", views.agency_jobs, name="agency_jobs"),
    path("installation/jobs/", views.all_jobs, name="all_jobs"),
    path("metrics", metrics.metrics, name="metrics"),
    path("seal.pem", views.seal_certificates, name="seal"),
]
