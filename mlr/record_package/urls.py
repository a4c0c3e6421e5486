from django.urls import path

from mlr.record_package import views

app_name = "records"
urlpatterns = [path("filings/<int:filing_id>/record.zip", views.download, name="package")]
