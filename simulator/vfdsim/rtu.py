"""The checksum that ends a Modbus RTU frame (MD380 manual, J.2)."""


def _shifted_out(value: int) -> int:
    for _ in range(8):
        value = value >> 1 ^ (0xA001 if value & 1 else 0)
    return value


_TABLE = [_shifted_out(byte) for byte in range(256)]


def seal(body: bytes) -> bytes:
    """Return the body followed by its CRC."""
    crc = 0xFFFF
    for byte in body:
        crc = crc >> 8 ^ _TABLE[(crc ^ byte) & 0xFF]
    return body + crc.to_bytes(2, "little")


def is_intact(frame: bytes) -> bool:
    return len(frame) >= 4 and seal(frame[:-2]) == frame
