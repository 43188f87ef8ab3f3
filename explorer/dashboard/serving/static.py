"""Serves the libraries' scripts and styles, compressing each once and letting browsers cache it."""

import asyncio
import gzip
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from pathlib import Path

from bokeh.embed.bundle import extension_dirs
from bokeh.server.views.multi_root_static_handler import MultiRootStaticHandler
from bokeh.server.views.static_handler import StaticHandler
from panel.io.resources import COMPONENT_PATH
from panel.io.server import ComponentResourceHandler
from tornado.web import StaticFileHandler

_TEXT = (".js", ".mjs", ".css", ".json", ".svg", ".ttf")
_SECONDS_WITHOUT_VERSION = 600  # the cache lifetime of a file whose URL has no version
_COMPRESSOR = ThreadPoolExecutor(1, thread_name_prefix="shepard-gzip")


@cache
def _compressed(path: str) -> Future[bytes]:
    return _COMPRESSOR.submit(lambda: gzip.compress(Path(path).read_bytes(), mtime=0))


class _CompressedOnce(StaticFileHandler):
    async def get(self, path: str, include_body: bool = True) -> None:
        self.path = self.parse_url_path(path)
        wanted = "gzip" in self.request.headers.get("Accept-Encoding", "")
        if not (wanted and include_body and self.path.endswith(_TEXT)):
            await super().get(path, include_body)
            return
        found = self.validate_absolute_path(self.root, self.get_absolute_path(self.root, self.path))
        if found is None:
            return
        self.absolute_path, self.modified = found, None
        self.set_headers()
        self.clear_header("Accept-Ranges")
        if self.check_etag_header():
            self.set_status(304)
            return
        self.set_header("Content-Encoding", "gzip")
        self.write(await asyncio.shield(asyncio.wrap_future(_compressed(found))))

    def get_cache_time(self, path: str, modified: object, mime_type: str) -> int:
        return self.CACHE_MAX_AGE if "v" in self.request.arguments else _SECONDS_WITHOUT_VERSION


class _Extensions(_CompressedOnce, MultiRootStaticHandler):
    pass


class _Bokeh(_CompressedOnce, StaticHandler):
    pass


class _Components(_CompressedOnce, ComponentResourceHandler):
    pass


STATIC_ROUTES = [
    (r"/static/extensions/(.*)", _Extensions, {"root": extension_dirs}),
    (r"/static/(.*)", _Bokeh),
    (f"/{COMPONENT_PATH}(.*)", _Components, {}),
]
