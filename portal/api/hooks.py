from portal.pages import slots

slots.add("account.panels", "api/_account.html")
