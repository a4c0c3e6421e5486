from django.urls import include, path

from mlr.filings.together.views import overview, signing

app_name = "together"

pages = [
    path("", overview.compare, name="compare"),
    path("side-by-side.xlsx", overview.download, name="download"),
    path("copy-texts/", overview.copy_texts, name="copy_texts"),
    path("send/", overview.send, name="send"),
    path("sign/", signing.sign, name="sign"),
    path("submit/", signing.submit, name="submit"),
]
urlpatterns = [path("plans/<int:plan_id>/periods/<int:period_id>/filings/", include(pages))]
