"""A server that runs in a thread of the user's own process, and can be stopped."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future

from panel.viewable import Viewable
from tornado.websocket import WebSocketClosedError

from explorer.dashboard.private import close_server
from explorer.dashboard.serving.options import ServerOptions
from explorer.dashboard.serving.server import listen


class BackgroundServer:
    def __init__(self, options: ServerOptions, make_page: Callable[[], Viewable]) -> None:
        started: Future[str] = Future()
        self._stopping: Future[None] = Future()
        self._thread = threading.Thread(
            target=asyncio.run, args=(self._serve(options, make_page, started),), daemon=True
        )
        self._thread.start()
        self.url = started.result()

    def stop(self) -> None:
        """Close all connections, free the port and end the thread."""
        self._stopping.set_result(None)
        self._thread.join()

    async def _serve(
        self, options: ServerOptions, make_page: Callable[[], Viewable], started: Future[str]
    ) -> None:
        asyncio.get_running_loop().set_exception_handler(_report_unless_closed)
        try:
            server, url = listen(options, make_page)
        except Exception as error:
            started.set_exception(error)
            return
        started.set_result(url)
        await asyncio.wrap_future(self._stopping)
        await close_server(server)


def _report_unless_closed(loop: asyncio.AbstractEventLoop, context: dict[str, object]) -> None:
    """Log a task's error, unless the task only wrote to a page that has been closed."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)
