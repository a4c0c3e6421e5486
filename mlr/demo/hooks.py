from mlr.demo import sign_in
from portal.pages import slots

slots.add("login.top", "demo/_accounts.html", sign_in.accounts)
slots.add("masthead", "demo/_banner.html", sign_in.banner, order=0)
