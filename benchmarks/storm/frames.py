"""Read the frames on the wire, without the library's parsers."""

from vfdsim.sunfar.frames import ASCII, BINARY

_SUNFAR_REPLY = 18


def is_sunfar(frame: bytes) -> bool:
    return frame[0] in (ASCII, BINARY)


def addressee(frame: bytes) -> int:
    return _number(frame, 1, 3) if is_sunfar(frame) else frame[0]


def written(request: bytes) -> tuple[int, int] | None:
    """Return the register and word of a request that changes anything."""
    if not is_sunfar(request):
        if request[1] == 3:
            return None
        return int.from_bytes(request[2:4]), int.from_bytes(request[4:6])
    kind, operation = _number(request, 3, 4), _number(request, 4, 6)
    if kind <= 2 and not operation:  # Even a read can carry an operation.
        return None
    return kind << 12 | operation, _number(request, 6, 10)


def words_given(request: bytes, reply: bytes) -> dict[int, int]:
    """Return the words in a drive's answer to a read."""
    if is_sunfar(request):
        if len(reply) != _SUNFAR_REPLY:
            return {}
        status = _number(reply, 4, 6)
        words = {0x5000: status, 0x5001: _number(reply, 7, 9) if status == 0x20 else 0}
        if (kind := _number(request, 3, 4)) in (1, 2):
            word = int.from_bytes(reply[9:13]) if reply[0] == BINARY else _number(reply, 9, 13)
            words[kind << 12 | _number(request, 6, 9)] = word
        return words
    if reply[1] != 3 or reply[2] == 0x80:
        return {}
    first, count = int.from_bytes(request[2:4]), int.from_bytes(request[4:6])
    data = reply[-2 - 2 * count : -2]
    return {first + n: int.from_bytes(data[2 * n : 2 * n + 2]) for n in range(count)}


def _number(frame: bytes, start: int, end: int) -> int:
    number = 0
    for byte in frame[start:end]:
        digit = byte if frame[0] == BINARY else byte - (0x37 if byte > 0x40 else 0x30)
        number = number * 16 + digit
    return number
