"""A slow link on 127.0.0.1."""

import asyncio
import threading
import time
from contextlib import contextmanager, suppress


async def _carry(reader, writer, seconds):
    """Delays each chunk, but not the ones behind it."""
    in_flight = asyncio.Queue()

    async def deliver():
        while item := await in_flight.get():
            due, chunk = item
            await asyncio.sleep(due - time.monotonic())
            writer.write(chunk)
        writer.close()

    delivery = asyncio.create_task(deliver())
    with suppress(ConnectionError):
        while chunk := await reader.read(1 << 16):
            in_flight.put_nowait((time.monotonic() + seconds, chunk))
    in_flight.put_nowait(None)
    await delivery


@contextmanager
def delayed(address, seconds):
    """Yields an address that reaches this one, that much later each way."""
    port = int(address.rpartition(":")[2])
    writers = []

    async def connect(near_reader, near_writer):
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
        writers.extend([near_writer, far_writer])
        with suppress(asyncio.CancelledError):
            await asyncio.gather(
                _carry(near_reader, far_writer, seconds), _carry(far_reader, near_writer, seconds)
            )

    async def serve(server):
        async with server:
            await asyncio.to_thread(has_ended.wait)
            for writer in writers:
                writer.close()

    has_ended = threading.Event()
    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        server = runner.run(asyncio.start_server(connect, "127.0.0.1", 0))
        thread = threading.Thread(target=runner.run, args=(serve(server),))
        thread.start()
        try:
            yield f"tcp://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        finally:
            has_ended.set()
            thread.join()
