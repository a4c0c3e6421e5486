from django.urls import path

from mlr.intake.schedules import views

urlpatterns = [
    path("<slug:key>/load/", views.load, name="load_schedule"),
    path("<slug:key>/rows.<slug:ending>", views.download, name="download_schedule"),
]
