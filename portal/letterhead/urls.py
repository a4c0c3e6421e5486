from django.urls import path

from portal.letterhead import views

app_name = "letterhead"
urlpatterns = [path("agencies/<int:agency_id>/letterhead/", views.edit, name="edit")]
