from portal.pages.forms import Form, MoneyField


class WhatIfForm(Form):
    claims = MoneyField(label="Change in claims", required=False)
    premium = MoneyField(label="Change in premium", required=False)
