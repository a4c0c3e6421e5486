"""Taking a file through the ledger's pages, as a browser with no scripts would."""

from html.parser import HTMLParser

from mlr.filings.drafts import Draft
from tests.support.pages import upload, url, words

BOOKS = """Account,Description,Debit,Credit
1010,Cash at Secret Bank,"1,311,000.00",
4010,Capitation revenue - adults,,"9,000,000.00"
4020,Capitation revenue - children,,"6,000,000.00"
4050,Maternity kick payments,,"400,000.00"
,Total revenue,,"15,400,000.00"
5010,Inpatient claims paid,"5,000,000.00",
5020,Outpatient claims paid,"5,500,000.00",
5040,Pharmacy claims,"2,000,000.00",
5045,Pharmacy rebates,,"150,000.00"
5060,Change in IBNR,"300,000.00",
5070,COB recoveries,,"80,000.00"
6010,Salaries and wages,"800,000.00",
6100,Care management,"180,000.01",
7010,Premium tax,"538,999.99",
"""


class _Fields(HTMLParser):
    """What the form with this attribute would send."""

    def __init__(self, html, mark):
        super().__init__()
        self.mark, self.is_inside, self.values = mark, False, {}
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.is_inside = self.mark in given
        elif self.is_inside and tag == "input" and "name" in given:
            is_sent = given.get("type") != "checkbox" or "checked" in given
            self.values |= {given["name"]: given.get("value", "on")} if is_sent else {}


class Visit:
    def __init__(self, client, filing, data, page="intake:ledger", name="books.csv"):
        self.client, self.filing = client, filing
        self.page = client.post(url(page, filing), {"file": upload(data, name)}, follow=True)

    @property
    def at(self):
        return self.page.resolver_match.url_name

    @property
    def ledger(self):
        return self.page.context["ledger"]

    @property
    def said(self):
        return words(self.page)

    def go(self, page, **query):
        self.page = self.client.get(url(f"intake:ledger_{page}", self.filing, self.ledger, **query))
        return self

    def post(self, values):
        self.page = self.client.post(self.page.wsgi_request.get_full_path(), values, follow=True)
        return self

    @property
    def shown(self):
        """By account: its line's key, whether it is reversed, and whether that is only proposed."""
        keys = {text: key for key, text in self.page.context["sheet"].choices.items()}
        rows = self.page.context["rows"]
        return {row.account.key: (keys.get(row.text), row.reverse, row.is_proposed) for row in rows}

    def map(self, lines=(), button="accept", **more):
        places = {row.account.key: row.place for row in self.page.context["rows"]}
        typed = {f"line-{places[account]}": text for account, text in dict(lines).items()}
        more["pick"] = [places[account] for account in more.get("pick", ())]
        return self.post(
            _Fields(self.page.text, "data-accounts").values | typed | more | {"do": button}
        )

    def apply(self):
        self.post(_Fields(self.page.text, "data-apply").values)
        return values_of(self.filing)


def values_of(filing):
    """The draft's lines that hold anything, without “line.” and “.amount”."""
    filing.refresh_from_db()
    return {
        name.removeprefix("line.").removesuffix(".amount"): value
        for name, value in Draft(filing).values().items()
        if name.startswith("line.") and value
    }
