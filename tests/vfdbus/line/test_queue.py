import asyncio
import logging

import pytest

from tests.vfdbus.bench import MD380, line_on, now, requests, until, virtual
from vfdbus import Line
from vfdbus.errors import Expired, NoReply, PortError, Rejected
from vfdbus.line import Job, Priority
from vfdbus.protocols import Read, Write
from vfdsim import SimLine, make_drive


@virtual
async def test_jobs_go_by_priority_then_by_arrival():
    wire = SimLine([make_drive(MD380)])
    order = [Priority.POLL, Priority.COMMAND, Priority.POLL, Priority.STOP, Priority.COMMAND]
    async with line_on(wire) as line:
        jobs = [Job(Read(1, 0x1000 + n), priority=priority) for n, priority in enumerate(order)]
        await asyncio.gather(*map(line.submit, jobs))
    assert [frame.data[3] for frame in requests(wire)] == [3, 1, 4, 0, 2]


@virtual
async def test_a_job_expires_on_time_while_the_port_is_still_opening():
    wire = SimLine([make_drive(MD380)])

    async def slow(protocol):
        await asyncio.sleep(2)
        wire.connect(protocol)

    async with Line("socket://127.0.0.1:1", opener=slow) as line:
        with pytest.raises(Expired):
            await line.submit(Job(Write(1, 0x2000, 1), expires=1))
        assert now() == 1
        await asyncio.sleep(5)
    assert wire.log == []


@virtual
async def test_a_job_that_is_withdrawn_or_abandoned_is_not_sent():
    def refuse():
        raise Rejected("offline", drive="Pump")

    wire = SimLine([make_drive(MD380)])
    async with line_on(wire) as line:
        line.submit(Job(Write(1, 0x2000, 1))).cancel()
        with pytest.raises(Rejected):
            await line.submit(Job(Write(1, 0x2000, 1), permit=refuse))
    assert wire.log == []


@virtual
async def test_closing_tells_what_was_sent_from_what_was_not():
    async with line_on(wire := SimLine([])) as line:
        sent, waiting = line.submit(Job(Read(1, 0))), line.submit(Job(Read(2, 0)))
        await until(lambda: wire.log)
    assert isinstance(sent.exception(), NoReply)
    assert isinstance(waiting.exception(), PortError)
    assert isinstance(line.submit(Job(Read(1, 0))).exception(), PortError)


@virtual
async def test_a_password_reaches_neither_log_nor_record(caplog):
    caplog.set_level(logging.DEBUG)
    wire = SimLine([make_drive(MD380)])
    wire.drives[0].set("PP-00", 0x1234)
    wire.faults.echo = True
    async with line_on(wire) as line:
        await line.submit(Job(Read(1, 0x3000)))
        await line.submit(Job(Write(1, 0x1F00, 0x1234, answer=0x8888, secret=True)))
    assert "01 03 30 00" in caplog.text
    assert "12 34" not in caplog.text
    assert [frame.data for frame in line.record.frames][2:] == [None, None]
