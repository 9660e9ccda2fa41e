"""A drive's state keys, as the bridge publishes them and `vfdlink status` prints them."""

from vfdbus import Drive


def state_of(drive: Drive, *, withdrawn: bool = False) -> dict[str, object]:
    """Return the readings and the standing problems; `withdrawn` as if the drive were offline."""
    readings = dict.fromkeys(drive.keys) if withdrawn else drive.readings
    problems = sorted(drive.problems.keys() - ({"fault"} if withdrawn else set()))
    return {**readings, "problem": bool(problems), "problems": problems}


def stamped(state: dict[str, object], drive: Drive) -> dict[str, object]:
    """Add the time at which the drive last answered a poll."""
    updated = drive.updated and drive.updated.isoformat(timespec="milliseconds")
    return {**state, "updated": updated}
