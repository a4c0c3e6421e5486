from django.urls import URLPattern

app_name = "letterhead"
urlpatterns: list[URLPattern] = []
