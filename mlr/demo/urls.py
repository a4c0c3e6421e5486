from django.urls import path

from mlr.demo import books, sign_in

urlpatterns = [
    path("sign-in/", sign_in.sign_in, name="demo_sign_in"),
    path("plans/<int:plan_id>/ledger/", books.ledger, name="demo_ledger"),
]
