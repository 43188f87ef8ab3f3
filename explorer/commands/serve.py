"""`shepard-explorer` without a command: the dashboard."""

from argparse import Namespace
from pathlib import Path

from numba.core.event import Listener, install_listener

from explorer.commands.flags import reading_flags
from explorer.commands.terminal import progress
from explorer.dashboard.serving.server import ServerOptions, serve
from explorer.dashboard.serving.warm_up import warm_first_page, warm_the_rest
from explorer.data.reading.options import ReadOptions
from explorer.data.reading.points import file_content
from explorer.study.lessons import all_lessons
from explorer.study.loading import from_bytes


def _say(message: str) -> None:
    print(message, flush=True)


class _CompileNotice(Listener):
    said = False

    def on_start(self, event: object) -> None:
        if not self.said:
            self.said = True
            _say("Compiling the engine for this machine. This takes under a minute, once.")

    def on_end(self, event: object) -> None:
        pass


def run(options: Namespace) -> None:
    origins, password = options.allow_origin or (), options.basic_auth
    server_options = ServerOptions(
        options.address, options.port, origins, options.processes, options.prefix, password
    )
    server_options.free_port()  # a refusal should not have to wait for the compiler
    lessons, loaded = all_lessons(options.lessons) if options.lessons else None, None
    if options.file:
        with progress("Reading"):
            content = file_content(options.file)
            loaded = from_bytes(
                Path(options.file).name, content, ReadOptions(**reading_flags(options))
            )
    notice = _CompileNotice()
    with install_listener("numba:compile", notice):
        warm_first_page()
    if notice.said:  # compiling behind an open page would make it sluggish
        warm_the_rest()
    serve(server_options, loaded, lessons, not options.no_browser, _say)
