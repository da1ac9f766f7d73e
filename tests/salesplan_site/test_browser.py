"""What every browser test leans on, and the way back in for someone who is locked out."""

import time

from django.core.servers.basehttp import ServerHandler
from playwright.sync_api import expect

from tests.accounts.signing_in import lock_name

INLINE_SCRIPT = """() => document.body.append(
    Object.assign(document.createElement("script"), { textContent: "document.title = 'Ran'" })
)"""


def test_an_inline_script_is_blocked_and_would_fail_the_test(page, page_faults):
    page.goto("/accounts/login/")
    with page.context.expect_event("console"):
        page.evaluate(INLINE_SCRIPT)
    expect(page).to_have_title("Sign in · Salesplan")
    assert "script" in page_faults.pop()


def test_a_test_does_not_act_before_the_scripts_have_come(page, monkeypatch):
    send = ServerHandler.finish_response

    def send_scripts_late(handler):
        if handler.environ["PATH_INFO"].endswith(".js"):
            time.sleep(0.3)
        send(handler)

    monkeypatch.setattr(ServerHandler, "finish_response", send_scripts_late)
    page.goto("/accounts/login/", wait_until="commit")
    assert page.get_by_label("Username").evaluate("() => document.readyState") == "complete"


def test_a_locked_out_person_gets_back_in_by_an_admins_link(page, sign_in, admin, sales):
    lock_name("sales")
    sign_in(admin)
    page.get_by_role("link", name="Users").click()
    page.get_by_role("row", name="Locked until").get_by_role("link").click()
    page.get_by_role("button", name="Make a reset link").click()
    page.goto(page.get_by_label("Copy this link").input_value())
    for label in ("New password", "New password again"):
        page.get_by_label(label, exact=True).fill("another long one")
    page.get_by_role("button", name="Set the password").click()
    page.get_by_label("Username").fill("sales")
    page.get_by_label("Password").fill("another long one")
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("navigation", name="Main")).to_be_visible()
