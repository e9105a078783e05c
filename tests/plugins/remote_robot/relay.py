"""Passes connections on, each way after a delay. An address is a port on loopback, or the path of
a Unix socket, which reaches across network namespaces.

Usage: relay.py LISTEN_ON CONNECT_TO DELAY_S
"""

import asyncio
import contextlib
import sys

LISTEN_ON, CONNECT_TO, DELAY_S = sys.argv[1], sys.argv[2], float(sys.argv[3])


async def pass_on(reader, writer):
    loop = asyncio.get_running_loop()
    with contextlib.suppress(OSError):
        while data := await reader.read(65536):
            loop.call_later(DELAY_S, writer.write, data)
    loop.call_later(DELAY_S, writer.close)


async def serve(reader, writer):
    try:
        if CONNECT_TO.isdigit():
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", CONNECT_TO)
        else:
            far_reader, far_writer = await asyncio.open_unix_connection(CONNECT_TO)
    except OSError:
        writer.close()
        return
    await asyncio.gather(pass_on(reader, far_writer), pass_on(far_reader, writer))


async def main():
    if LISTEN_ON.isdigit():
        server = await asyncio.start_server(serve, "127.0.0.1", LISTEN_ON)
    else:
        server = await asyncio.start_unix_server(serve, LISTEN_ON)
    print("relaying", flush=True)
    await server.serve_forever()


asyncio.run(main())
