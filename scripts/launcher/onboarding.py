"""Takes a new Home Assistant through its first-run steps."""

import secrets

from .api import Api


async def onboard(url: str) -> Api:
    """Create the owner, finish the remaining steps, and return the API with a lasting token."""
    client = f"{url}/"
    anonymous = Api(url)
    owner = await anonymous.post(
        "/api/onboarding/users",
        name="Demo",
        username="demo",
        password=secrets.token_urlsafe(),  # Never needed: loopback gets in without a login.
        client_id=client,
        language="en",
    )
    grant = {"grant_type": "authorization_code", "code": owner["auth_code"], "client_id": client}
    api = Api(url, (await anonymous.request("POST", "/auth/token", data=grant))["access_token"])
    await api.post("/api/onboarding/analytics")  # Marks the step done; analytics stay off.
    await api.post("/api/onboarding/integration", client_id=client, redirect_uri=client)
    token = await api.command("auth/long_lived_access_token", client_name="vfdlink", lifespan=365)
    return Api(url, token)


async def dismiss_installation_notice(api: Api) -> None:
    """Dismiss the notice that running from a virtual environment is not for production."""
    for repair in await api.repairs():
        domain, _, issue = repair.partition(".")
        if domain == "homeassistant" and issue.startswith("deprecated_method"):
            await api.command("repairs/ignore_issue", domain=domain, issue_id=issue, ignore=True)
