"""The system's Chromium, which may load nothing from outside."""

import shutil
from contextlib import contextmanager

from tests.support.real_servers import need

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.*",
]


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    need("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)
        yield browser
        browser.close()


@contextmanager
def watched_page(browser, home, **options):
    """Fails on a console error, a dialog, or a request for anything that is not under `home`."""
    problems = []
    with browser.new_context(**options) as context:
        context.set_default_timeout(15_000)
        page = context.new_page()
        page.on("console", lambda said: said.type == "error" and problems.append(said.text))
        page.on("pageerror", problems.append)
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda r: r.url.startswith((home, "blob:")) or problems.append(r.url))
        yield page
    assert problems == []
