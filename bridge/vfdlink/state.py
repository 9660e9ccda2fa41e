"""A drive's state keys, as the bridge publishes them and `vfdlink status` prints them."""

from vfdbus import Drive


def state_of(drive: Drive) -> dict[str, object]:
    """Return the readings and the standing problems. Equal states compare equal."""
    problems = sorted(drive.problems)
    return {**drive.readings, "problem": bool(problems), "problems": problems}


def stamped(state: dict[str, object], drive: Drive) -> dict[str, object]:
    """Add the time at which the drive last answered a poll."""
    updated = drive.updated and drive.updated.isoformat(timespec="milliseconds")
    return {**state, "updated": updated}
