"""A signed-in person's requests, as the pages send them and a proxy passes them on."""

import secrets
from urllib.parse import urlsplit

import httpx

PASSWORD = "a long test password"


def headers_of(web, person):
    address, token = urlsplit(web.base_url), secrets.token_hex(16)
    prefix = "__Host-" if address.scheme == "https" else ""
    session = f"; {prefix}sessionid={person.session}" if person else ""
    return {
        "Host": address.netloc,
        "Origin": web.base_url,
        "X-Forwarded-Proto": address.scheme,
        "X-CSRFToken": token,
        "Cookie": f"{prefix}csrftoken={token}{session}",
    }


class Visitor:
    def __init__(self, web, person, client=None):
        self.url, self.headers = web.url, headers_of(web, person)
        self.client = client or httpx.Client(trust_env=False, verify=False, timeout=180)

    def get(self, path, **headers):
        return self.client.get(self.url + path, headers=self.headers | headers)

    def post(self, path, headers=None, **body):
        return self.client.post(self.url + path, headers=self.headers | (headers or {}), **body)

    def save(self, filing, field, value, seen, revision=None):
        edits = [{"field": field, "value": value, "seen": seen}]
        body = {"section": "claims", "edits": edits, "revision": revision}
        return self.post(f"/filings/{filing.id}/save/", {"Accept": "application/json"}, json=body)

    def submit(self, filing):
        form = {"digest": filing.digest, "revision": 0}
        return self.post(f"/filings/{filing.id}/submit/", data=form)

    def decide(self, filing, version, move):
        form = {"move": move, "digest": version.digest, "reason": "Add the rebates."}
        return self.post(f"/filings/{filing.id}/review/", data=form)
