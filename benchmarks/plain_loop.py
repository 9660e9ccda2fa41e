"""The loop that one would write with pymodbus: PORT BAUD DRIVES TIMEOUT RETRIES

An address on standard input stops that drive, as soon as the present read has ended.
"""

import contextlib
import itertools
import logging
import select
import sys

from pymodbus.client import ModbusSerialClient
from pymodbus.exceptions import ModbusException

FIXED_LIST = ((0x1000, 10), (0x3000, 1), (0x8000, 1))
"""The monitors, the state and the fault, each as its first register and its count."""


def main() -> None:
    port, baudrate, drives, timeout, retries = sys.argv[1:]
    logging.disable()
    client = ModbusSerialClient(
        port, baudrate=int(baudrate), stopbits=2, timeout=float(timeout), retries=int(retries)
    )
    reads = itertools.product(range(1, int(drives) + 1), FIXED_LIST)
    for address, (register, count) in itertools.cycle(reads):
        with contextlib.suppress(ModbusException):
            if select.select([sys.stdin], [], [], 0)[0]:
                client.write_register(0x2000, 6, device_id=int(sys.stdin.readline()))
            client.read_holding_registers(register, count=count, device_id=address)


if __name__ == "__main__":
    main()
