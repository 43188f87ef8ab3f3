"""Sends generated files to the browser as downloads."""

import base64
from collections.abc import Callable

from panel.custom import JSComponent
from param.parameterized import no_instance_params

from explorer.dashboard.scheduler import Scheduler
from explorer.engine.runtime.jobs import Job
from explorer.web.assets import asset


@no_instance_params
class Saver(JSComponent):
    """Downloads files. Unlike `FileDownload`, it works in a thread, showing progress and errors."""

    _esm = asset("dashboard/browser/saver.js")

    def __init__(self, scheduler: Scheduler) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._scheduler = scheduler

    def download(self, make: Callable[[], dict[str, bytes]]) -> Job:
        """Download the files that `make` returns as {name: content}. It runs in a worker thread."""

        def encode() -> dict[str, str]:
            return {name: base64.b64encode(content).decode() for name, content in make().items()}

        def send(files: dict[str, str]) -> None:
            for name, content in files.items():
                self._send_msg({"name": name, "content": content})

        return self._scheduler.start(encode, send)
