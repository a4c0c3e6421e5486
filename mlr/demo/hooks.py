from mlr.demo import books, sign_in
from portal.pages import slots

slots.add("login.top", "demo/_accounts.html", sign_in.accounts)
slots.add("masthead", "demo/_banner.html", books.banner, order=0)
