from django.urls import path

from mlr.demo import sign_in

urlpatterns = [path("sign-in/", sign_in.sign_in, name="demo_sign_in")]
