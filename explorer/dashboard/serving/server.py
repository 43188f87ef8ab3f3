"""The web server around the page."""

import ctypes
import errno
import logging
import os
import secrets
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import panel as pn
from bokeh.server.server import Server
from panel.viewable import Viewable
from tornado.ioloop import PeriodicCallback
from tornado.process import task_id
from tornado.websocket import WebSocketClosedError

from explorer.dashboard.page import page
from explorer.dashboard.serving.warm_up import warm_the_rest
from explorer.engine.errors import ParameterError
from explorer.study.lessons import Lessons
from explorer.study.loading import Loaded

_USUAL_PORT = 5006
_LOGIN_PAGE = Path(__file__).with_name("login.html")
# A closed tab's memory is freed this soon. It is also the time that a new page has to connect in,
# so it must allow for a slow network.
_GRACE_MILLISECONDS = 30_000
_QUIET_SECONDS = 6  # before the other methods are compiled, which would slow the first page


@dataclass(frozen=True)
class ServerOptions:
    """Where the server listens, and whom it lets in."""

    address: str = "127.0.0.1"
    port: int | None = None
    origins: Sequence[str] = ()
    processes: int = 1
    prefix: str = ""
    password: str | None = None

    def free_port(self) -> int:
        if not 0 <= (self.port or 0) < 65536 or self.processes < 1:
            raise ParameterError("--port must be from 0 to 65535, and --processes at least 1.")
        for port in (_USUAL_PORT, 0) if self.port is None else (self.port,):
            family = socket.AF_INET6 if ":" in self.address else socket.AF_INET
            try:
                with socket.create_server((self.address, port), family=family) as probe:
                    return probe.getsockname()[1]
            except OSError as error:
                refusal = error
        taken = refusal.errno == errno.EADDRINUSE
        advice = "Choose another --port." if taken else "Check --address and --port."
        cause = "it is in use" if taken else str(refusal.strerror).partition(" (")[0]
        raise ParameterError(f"Cannot listen on {self.address}, port {port}: {cause}. {advice}")


def _is_not_a_closed_connection(record: logging.LogRecord) -> bool:
    """A message to a visitor who has just closed their tab is no fault."""
    closed = record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError)
    return not (closed or "connection was closed" in str(record.msg))


def listen(options: ServerOptions, make_page: Callable[[], Viewable]) -> tuple[Server, str]:
    """A server that answers once this thread's event loop runs, and its address."""
    port, everywhere = options.free_port(), options.address in ("0.0.0.0", "::")
    host = (
        "127.0.0.1"
        if everywhere
        else f"[{options.address}]"
        if ":" in options.address
        else options.address
    )
    names = [host, "localhost", *([socket.gethostname().lower()] if everywhere else [])]
    login = (
        {
            "basic_auth": options.password,
            "cookie_secret": secrets.token_hex(32),
            "login_template": str(_LOGIN_PAGE),
        }
        if options.password
        else {}
    )
    server = pn.serve(
        make_page,
        address=options.address,
        port=port,
        websocket_origin=[*(f"{name}:{port}" for name in names), *options.origins],
        prefix=options.prefix,
        num_procs=options.processes,
        title="Shepard Explorer",
        location=False,  # unused, and it would drop the prefix from the links to styles
        show=False,
        start=False,
        verbose=False,
        check_unused_sessions_milliseconds=2000,
        unused_session_lifetime_milliseconds=_GRACE_MILLISECONDS,
        **login,
    )
    for name in ("asyncio", "bokeh.server.views.ws", "panel.io.document"):
        logging.getLogger(name).addFilter(_is_not_a_closed_connection)
    server.start()
    return server, f"http://{host}:{port}{server.prefix}/"


def serve(
    options: ServerOptions,
    loaded: Loaded | None,
    lessons: Lessons | None,
    browser: bool,
    say: Callable[[str], None],
) -> None:
    parent = os.getpid()
    server, url = listen(options, lambda: page(loaded, lessons))
    if task_id() is not None:  # one of several processes: it must not outlive the command
        PeriodicCallback(
            lambda: None if os.getppid() == parent else server.io_loop.stop(), 500
        ).start()
    if not task_id():  # of several processes, the first speaks for all
        say(f"Shepard Explorer is at {url}  (Ctrl-C stops it)")
        if browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    # The GNU C library keeps what each worker thread has freed, unless it is asked to give it back.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        PeriodicCallback(lambda: trim(0), 10_000).start()
    later = threading.Timer(_QUIET_SECONDS, warm_the_rest)
    later.daemon = True
    later.start()
    server.io_loop.start()
