"""A relay on loopback that counts bytes, limits the rate and drops connections, as Wi-Fi does."""

import asyncio
import socket
import threading
import time
from contextlib import suppress
from urllib.parse import urlsplit


class Relay:
    """`rate` is in bits a second, for all connections together; `delay` is the round trip's."""

    def __init__(self, rate=None, delay=0.0):
        self.rate, self.delay = rate, delay
        self.received = 0  # bytes, by the visitor
        self._socket = socket.create_server(("127.0.0.1", 0))
        self.origin = f"127.0.0.1:{self._socket.getsockname()[1]}"
        self.url = f"http://{self.origin}/"
        self._target, self._writers, self._free_at = None, set(), [0.0, 0.0]
        self._silenced = set()
        self._loop = asyncio.new_event_loop()

    def __enter__(self):
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        starting = asyncio.start_server(self._accept, sock=self._socket)
        self._server = asyncio.run_coroutine_threadsafe(starting, self._loop).result()
        return self

    def __exit__(self, *_):
        async def close():
            self._server.close()
            others = asyncio.all_tasks() - {asyncio.current_task()}
            for task in others:
                task.cancel()
            await asyncio.gather(*others, return_exceptions=True)

        asyncio.run_coroutine_threadsafe(close(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def connect(self, url):
        self._target = urlsplit(url).port

    def drop(self, silently=False):
        """End all connections, or let them swallow what is sent; and refuse new ones."""
        self._target = None
        self._silenced |= self._writers
        for writer in [] if silently else list(self._writers):
            self._loop.call_soon_threadsafe(writer.transport.abort)

    async def _accept(self, reader, writer):
        writers = {writer}
        try:
            with suppress(OSError, asyncio.CancelledError):
                if self._target:
                    back, onward = await asyncio.open_connection("127.0.0.1", self._target)
                    writers.add(onward)
                    self._writers |= writers
                    await asyncio.gather(self._pass(reader, onward, 0), self._pass(back, writer, 1))
        finally:
            self._writers -= writers
            for each in writers:
                each.close()

    async def _pass(self, reader, writer, down):
        on_the_way = asyncio.Queue()

        async def take():
            with suppress(OSError):
                while chunk := await reader.read(8192):
                    sent = max(time.monotonic(), self._free_at[down])
                    sent += 8 * len(chunk) / self.rate if self.rate else 0
                    self._free_at[down] = sent
                    on_the_way.put_nowait((sent + self.delay / 2, chunk))
                    await asyncio.sleep(sent - time.monotonic() - 0.02)
            on_the_way.put_nowait(None)

        async def deliver():
            while item := await on_the_way.get():
                await asyncio.sleep(item[0] - time.monotonic())
                if writer not in self._silenced:
                    self.received += down * len(item[1])
                    writer.write(item[1])
            if writer not in self._silenced:
                writer.close()

        await asyncio.gather(take(), deliver())
