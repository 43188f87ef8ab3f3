"""A simulated visitor that uses Bokeh's protocol directly. Real browsers would take all the CPU."""

import asyncio
import json
import re
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

_TIMEOUT_SECONDS = 180


class SurfacePixel(NamedTuple):
    """The position and value of one pixel of a surface that the server sent."""

    place: tuple[float, float]
    value: float
    unit: float  # the value is rounded to a multiple of this step


class Student:
    def __init__(self) -> None:
        self.answers: list[SurfacePixel] = []
        self.errors: list[str] = []
        self._models: dict[str, dict[str, Any]] = {}
        self._message_arrived = asyncio.Event()
        self._confirmed = 0  # counts replies to slider moves, but not later, sharper redraws
        self._surface: dict[str, Any] = {}

    async def join(self, url: str, query: str) -> "Student":
        page = await AsyncHTTPClient().fetch(url + query, request_timeout=_TIMEOUT_SECONDS)
        token = re.findall(r'"token":"([^"]+)"', page.body.decode())[0]
        self._socket = await websocket_connect(
            url.replace("http", "ws", 1) + "ws",
            subprotocols=["bokeh", token],
            compression_options={},
        )
        await self._receive()
        self._send("PULL-DOC-REQ", {})
        self._record_models((await self._receive())[1])
        self._listening = asyncio.create_task(self._listen())
        self._listening.add_done_callback(lambda _: self._message_arrived.set())
        self._event("document_ready")
        await self._until(lambda: self._find(label="Power mu"))
        return self

    def leave(self) -> None:
        self._listening.cancel()
        self._socket.close()

    async def sees_figures(self) -> None:
        """Wait for the summary figures, which arrive after all four maps."""
        await self._until(
            lambda: any(
                "<dt>Nodes</dt>" in model.get("html", "") for model in self._models.values()
            )
        )

    async def sees_surface(self) -> None:
        await self._until(lambda: self._surface)

    async def slide(self, label: str, value: float) -> float:
        """Move a slider, and return the seconds until the new surface arrives."""
        started, before = time.perf_counter(), self._confirmed
        self._set(self._find(label=label), "value", value)
        await self._until(lambda: self._confirmed > before)
        return time.perf_counter() - started

    async def press(self, label: str) -> None:
        await self._until(lambda: self._find(label=label))
        state = self._find(label=label)
        owners = (key for key, model in self._models.items() if model.get("data") == {"id": state})
        self._event("dom_event", model={"id": next(owners)}, node="click", data={"type": "map"})

    def _find(self, **wanted: str) -> str | None:
        matches = (key for key, model in self._models.items() if wanted.items() <= model.items())
        return next(matches, None)

    async def _until(self, condition: Callable[[], object]) -> None:
        while not condition():
            if self._listening.done():
                self._listening.result()  # raises the exception that stopped the listener
            self._message_arrived.clear()
            await asyncio.wait_for(self._message_arrived.wait(), _TIMEOUT_SECONDS)

    def _send(self, kind: str, content: dict[str, object]) -> None:
        for part in ({"msgid": str(time.time_ns()), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _patch(self, **event: object) -> None:
        self._send("PATCH-DOC", {"events": [event]})

    def _event(self, name: str, **values: object) -> None:
        entries = {"type": "map", "entries": list(values.items())}
        event = {"type": "event", "name": name, "values": entries}
        self._patch(kind="MessageSent", msg_type="bokeh_event", msg_data=event)

    def _set(self, model: str | None, name: str, value: object) -> None:
        self._patch(kind="ModelChanged", model={"id": model}, attr=name, new=value)

    async def _receive(self) -> tuple[dict[str, Any], dict[str, Any], dict[str, bytes]]:
        read: Any = self._socket.read_message
        header, _, content = [json.loads(await read()) for _ in range(3)]
        buffers = {}
        for _ in range(header.get("num_buffers", 0)):
            key = json.loads(await read())["id"]
            buffers[key] = await read()
        return header, content, buffers

    def _record_models(self, item: object) -> None:
        """Keep the attributes of every model that a message defines."""
        if isinstance(item, dict):
            if item.get("type") == "object" and "id" in item:
                model = self._models[item["id"]] = dict(item.get("attributes", {}))
                if model.get("name") == "surface-image":
                    columns = model["data"]["entries"]
                    self._surface = {name: column[0] for name, column in columns if column}
                # "data" holds a component's state or a data source's columns.
                if isinstance(model.get("data"), dict):
                    model["data"] = {"id": model["data"].get("id")}
            item = list(item.values())
        for part in item if isinstance(item, list) else ():
            self._record_models(part)

    async def _listen(self) -> None:
        while True:
            header, content, buffers = await self._receive()
            if header["msgtype"] == "ERROR":
                self.errors.append(content["text"])
            self._record_models(content)
            for event in content.get("events", ()):
                self._apply_event(event, buffers)
            self._message_arrived.set()

    def _apply_event(self, event: dict[str, Any], buffers: dict[str, bytes]) -> None:
        key = event.get("model", {}).get("id")
        model = self._models.get(key, {})
        if event["kind"] == "ModelChanged":
            model[event["attr"]] = event["new"]
            if event["attr"] == "sent":
                self._set(key, "painted", event["new"])
                self._confirmed += 1
            elif 'role="alert"' in str(event["new"]):
                self.errors.append(event["new"])
        elif event["kind"] == "ColumnDataChanged" and model.get("name") == "surface-image":
            data = self._surface
            data |= {name: column[0] for name, column in event["data"]["entries"]}
            packed = buffers[data["image"]["array"]["data"]["id"]]
            rows, columns, unit, offset = np.frombuffer(packed[:32], "<f8").tolist()
            row, column = int(rows) // 3, int(columns) // 3
            planes = np.frombuffer(packed[32:], np.uint8).reshape(-1, int(rows), int(columns))
            corner = planes[1:, : row + 1, : column + 1].astype(np.int64)
            unsigned = sum(plane << 8 * k for k, plane in enumerate(corner))
            count = np.sum((unsigned >> 1) ^ -(unsigned & 1))
            x = data["x"] + data["dw"] * (column + 0.5) / columns
            y = data["y"] + data["dh"] * (row + 0.5) / rows
            self.answers.append(SurfacePixel((x, y), float((count + offset) * unit), unit))
