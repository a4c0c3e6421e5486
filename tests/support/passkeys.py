"""Passkeys in Chromium's virtual authenticator."""

from playwright.sync_api import expect


class Device:
    """A laptop with a fingerprint reader, for one page."""

    def __init__(self, page):
        self._tools = page.context.new_cdp_session(page)
        self._tools.send("WebAuthn.enable")
        options = {"protocol": "ctap2", "transport": "internal", "hasResidentKey": True}
        options |= {"hasUserVerification": True, "isUserVerified": True}
        self._id = self._tools.send("WebAuthn.addVirtualAuthenticator", {"options": options})

    def knows_the_finger(self, known):
        self._tools.send("WebAuthn.setUserVerified", self._id | {"isUserVerified": known})


def add_passkey(page):
    """From the page that asks for a second step, past the recovery codes, to the home page."""
    device = Device(page)
    page.get_by_role("link", name="Add a passkey").click()
    page.get_by_role("button", name="Add the passkey").click()
    expect(page.get_by_role("heading", name="Your recovery codes")).to_be_visible()
    page.get_by_role("link", name="Continue").click()
    page.wait_for_load_state()
    return device
