"""A tree of plain values and arrays as one compressed text. browser/archive.js reads it.

Unpacked, it is the length of a JSON document (4 bytes, lowest first), that document, and the
arrays' bytes. Each array is stored once, however often the tree holds it: first the lowest
byte of every number, then the next, which compresses better.
"""

import base64
import dataclasses
import gzip
import json
import math
from typing import Any

import numpy as np

from explorer.engine.runtime.cache import digest

Tree = dict[str, Any]  # plain values, arrays and further trees, for the page's script to read


def archive(tree: object) -> str:
    places: dict[bytes, int] = {}
    content = bytearray()

    def stored(array: np.ndarray) -> dict[str, object]:
        kind = {"f": f"<f{max(4, array.itemsize)}", "i": "<i4", "b": "u1"}.get(array.dtype.kind)
        array = np.ascontiguousarray(array, kind)
        if (key := digest(array)) not in places:
            places[key] = len(content)
            content.extend(array.ravel().view(np.uint8).reshape(-1, array.itemsize).T.tobytes())
        return {"$array": array.dtype.name, "at": places[key], "shape": array.shape}

    def plain(value: object) -> object:
        if isinstance(value, np.ndarray):
            return stored(value)
        if isinstance(value, np.generic):
            return plain(value.item())
        if dataclasses.is_dataclass(value):
            return plain(vars(value))
        if hasattr(value, "_asdict"):
            return plain(value._asdict())
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    index = json.dumps(plain(tree), separators=(",", ":")).encode()
    whole = len(index).to_bytes(4, "little") + index + content
    return base64.b64encode(gzip.compress(whole, 6, mtime=0)).decode()
