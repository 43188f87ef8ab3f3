"""A file's first rows, the roles of its columns, and what reading it did."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from explorer.dashboard.controls.layout import column, row
from explorer.dashboard.controls.text import Text, bullets, paragraph, table
from explorer.dashboard.controls.widgets import WIDE, Binding, button, multi_select, select
from explorer.dashboard.session import Session
from explorer.data.errors import counted
from explorer.data.reading.options import DUPLICATES, ReadOptions
from explorer.data.reading.points import Reading
from explorer.data.reading.table import Table
from explorer.engine.errors import InputError

_COORDINATES = {
    "auto": "Guess",
    "plane": "Lengths in one unit",
    "lonlat": "Longitude, latitude",
    "rescale": "Unlike units: rescale",
}
_DECIMALS = {"": "Guess", ".": "Point, as in 1.5", ",": "Comma, as in 1,5"}
_MOST_PREVIEWED = 30


class ColumnForm:
    def __init__(self, session: Session, change: Callable[..., None]) -> None:
        self._change = change
        self._missing: tuple[float, ...] = ()
        self._suspects: tuple[float, ...] = ()
        widgets = {
            "x": select("x column", {"": ""}),
            "y": select("y column", {"": ""}),
            "value": select("Value column", {"": ""}),
            "extra": multi_select("Further coordinates"),
            "gradients": multi_select("Gradient columns, one an axis"),
            "coordinates": select("Coordinates", _COORDINATES),
            "duplicates": select(
                "Repeated locations", {rule: rule.capitalize() for rule in DUPLICATES}
            ),
            "decimal": select("Decimal mark", _DECIMALS),
            "missing": pmui.TextInput(
                label="Numbers that mean missing", placeholder="-99 -9999", **WIDE
            ),
            "sheet": select("Sheet", {"": ""}),
        }
        self._fields = {
            name: Binding(session, widget, lambda value, name=name: self._write(name, value))  # type: ignore[misc]
            for name, widget in widgets.items()
        }
        self.outcome, self._preview = Text(), Text()
        self._offer = button(session, "", lambda: change(missing=self._missing + self._suspects))
        rows = (
            ("x", "y", "value"),
            ("coordinates", "duplicates", "decimal"),
            ("extra", "gradients"),
            ("missing", "sheet"),
        )
        fields = (row(*(widgets[name] for name in names)) for names in rows)
        self.layout = column(self._preview, *fields, self.outcome, self._offer, gap=12)

    def _write(self, name: str, value: Any) -> None:
        if name == "missing":
            value = [word.strip(",;").replace("−", "-") for word in value.split()]
        self._change(**{name: None if value == "" else value})

    def show(
        self, source: Table, options: ReadOptions, outcome: Reading | InputError, can_reparse: bool
    ) -> None:
        fields, names = self._fields, list(source.numeric_columns)
        for role in ("x", "y", "value"):
            chosen = getattr(options, role) or ""
            fields[role].show(
                chosen, options={name: name for name in names} | ({} if chosen else {"Guess": ""})
            )
        for role in ("extra", "gradients"):
            fields[role].show(list(getattr(options, role) or ()), options=names)
        fields["coordinates"].show(options.coordinates)
        fields["duplicates"].show(options.duplicates)
        fields["decimal"].show(options.decimal or "", disabled=not can_reparse)
        fields["missing"].show(" ".join(f"{number:.12g}" for number in options.missing))
        sheets = {"The first with numbers": ""} | {name: name for name in source.sheets}
        fields["sheet"].show(
            options.sheet or "", options=sheets, visible=len(sheets) > 2, disabled=not can_reparse
        )

        roles = {options.x: "x: ", options.y: "y: ", options.value: "value: "}
        preview = source.preview(4).iloc[:, :_MOST_PREVIEWED]
        header = [roles.get(name, "") + name for name in preview.columns]
        size = f"{source.name}: {counted(source.row_count, 'row')}, "
        size += counted(len(source.columns), "column")
        self._preview.html = paragraph(size, "quiet") + table(header, preview.to_numpy().tolist())
        self._missing, self._suspects = options.missing, ()
        if isinstance(outcome, InputError):
            self.outcome.html = paragraph(f"Not loaded. {outcome}", "refusal")
        else:
            self._suspects = outcome.sentinels
            loaded = f"Loaded {counted(len(outcome.points.values), 'point')}."
            self.outcome.html = paragraph(loaded) + bullets(outcome.points.notes)
        suspects = " and ".join(f"{number:g}" for number in self._suspects)
        self._offer.param.update(visible=bool(suspects), label=f"Treat {suspects} as missing")
