"""GeoJSON points, with their properties as columns."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from explorer.data.errors import FileError, counted
from explorer.data.reading.formats.numbers import column_of
from explorer.data.reading.formats.packing import damage_reported, require_table_size
from explorer.data.reading.table import Column, Table
from explorer.engine.runtime.limits import require_memory

_BYTES_A_CHARACTER = 16  # as Python objects


def read_geojson(content: bytes, name: str, decimal: str | None) -> Table:
    require_memory(len(content) * _BYTES_A_CHARACTER, "This GeoJSON file", "Save it as CSV.")
    with damage_reported("GeoJSON file"):
        document = json.loads(content)
        features = document.get("features", [document]) if isinstance(document, dict) else document
        found = [(place, feature) for feature in features for place in _places(feature)]
        if not found:
            raise FileError("This JSON file holds no GeoJSON points. Export a layer of points.")
        properties = [feature.get("properties") or {} for _, feature in found]
        keys = list(dict.fromkeys(key for each in properties for key in each))
        require_table_size(len(found), len(keys))
        places = np.array([[*place[:3], np.nan][:3] for place, _ in found], float)
        cells = [pd.Series([_cell(each.get(key)) for each in properties]) for key in keys]
        others = len(features) - len({id(feature) for _, feature in found})
    axes = places.T if np.isfinite(places[:, 2]).any() else places.T[:2]
    return Table(
        name,
        [f"geometry.coordinates[{axis}]" for axis in range(len(axes))] + keys,
        [*map(Column.of, axes), *(column_of(c, decimal or ".", bool(decimal)) for c in cells)],
        (f"Left out {counted(others, 'feature')} without a point.",) if others else (),
        located="crs" not in document or any(k in str(document["crs"]) for k in ("CRS84", "4326")),
    )


def _places(feature: Any) -> Iterator[list[float]]:
    geometry = feature.get("geometry", feature) if isinstance(feature, dict) else None
    kind = geometry.get("type") if geometry else None
    if geometry and kind in ("Point", "MultiPoint"):
        coordinates = geometry["coordinates"]
        yield from filter(None, [coordinates] if kind == "Point" else coordinates)


def _cell(value: object) -> object:
    return value if value is None or type(value) in (int, float, str) else json.dumps(value)
