"""The faults that depend on the kind of port, in real time. The cases wait side by side."""

import asyncio

from tests.vfdbus.bench import MD380
from tests.vfdbus.line import rows
from vfdsim import serve_esphome, serve_modbus_tcp, serve_pty, serve_rfc2217, serve_socket

EVERYWHERE = [rows.all_together, rows.echo_with_no_drive_behind_it]
ROWS = {
    serve_pty: [*EVERYWHERE, rows.replug],
    serve_socket: EVERYWHERE + rows.ON_A_GATEWAY,
    serve_rfc2217: EVERYWHERE + rows.ON_A_GATEWAY,
    serve_esphome: EVERYWHERE + rows.ON_A_GATEWAY,
    serve_modbus_tcp: [rows.long_gap, rows.exception_0a, *rows.ON_A_GATEWAY],
}


async def test_every_kind_of_port_with_both_protocols(tmp_path):
    async def case(serve, model, row):
        name = f"{serve.__name__}-{model}-{row.__name__}"

        async def real(wire):
            server = await (serve(wire, tmp_path / name) if serve is serve_pty else serve(wire))
            return server, server.url, None

        try:
            async with rows.site_of(model, real, standard=serve is serve_modbus_tcp) as site:
                await row(site)
        except Exception as error:
            error.add_note(name)
            raise

    async with asyncio.TaskGroup() as cases:
        for serve, chosen in ROWS.items():
            for model in (MD380,) if serve is serve_modbus_tcp else (MD380, rows.SUNFAR):
                for row in chosen:
                    cases.create_task(case(serve, model, row))
