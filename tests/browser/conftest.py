"""A real Home Assistant, and the system's Chromium to look at it."""

from collections.abc import AsyncIterator

import pytest
from playwright.async_api import Browser, Page, async_playwright, expect

from scripts.launcher import HomeAssistant
from scripts.provision import system

_CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]

expect.set_options(timeout=20_000)


@pytest.fixture
async def home_assistant() -> AsyncIterator[HomeAssistant]:
    """A new Home Assistant, onboarded, with our integration copied in but not set up."""
    async with HomeAssistant() as instance:
        yield instance
        print(instance.log())  # Shown if the test failed.


@pytest.fixture
async def browser() -> AsyncIterator[Browser]:
    async with async_playwright() as playwright:
        chromium = await playwright.chromium.launch(
            executable_path=system.locate("chromium"), args=_CHROMIUM_FLAGS
        )
        yield chromium
        await chromium.close()


@pytest.fixture
async def page(browser: Browser) -> Page:
    """An empty tab. Home Assistant lets it in without a login."""
    # The frontend reloads the page when its service worker takes over, losing an open dialog.
    return await browser.new_page(
        viewport={"width": 1280, "height": 900}, locale="en-US", service_workers="block"
    )
