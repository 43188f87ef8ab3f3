"""Each use of another library's private API, so that an upgrade that changes one fails here."""

import asyncio
import inspect
import subprocess
import sys
import textwrap

import numba
import panel_material_ui as pmui
from bokeh.document import Document
from panel.io import document as panel_document
from panel.reactive import Syncable

from explorer.dashboard.private import (
    Upload,
    original_dispatch,
    patch_message_dispatch,
    without_debounce,
)
from explorer.engine.runtime.jit import LANES, inlined
from explorer.engine.tuples.triangles import _slenderness


def test_panel_still_waits_by_its_debounce():
    assert "self._debounce" in inspect.getsource(Syncable._server_change)
    assert pmui.FloatSlider()._debounce > without_debounce(pmui.FloatSlider())._debounce == 0


def test_panel_still_strands_messages_unless_it_is_mended():
    document = Document()
    panel_document._WRITE_MSGS[document] = {}
    asyncio.run(original_dispatch(document))
    assert document in panel_document._WRITE_MSGS
    patch_message_dispatch(Document())
    asyncio.run(panel_document._dispatch_msgs(document))
    assert document in panel_document._WRITE_MSGS  # somebody else's document is left alone
    patch_message_dispatch(document)
    asyncio.run(panel_document._dispatch_msgs(document))
    assert document not in panel_document._WRITE_MSGS
    assert "_dispatch_msgs" in inspect.getsource(panel_document.schedule_write_events)


def test_an_upload_stops_at_its_limit_whatever_the_browser_says():
    refusals = []
    upload = Upload(lambda: refusals.append(True), max_file_size=3)
    for content in (b"four", b"two"):
        part = {"name": "a", "chunk": 1, "total_chunks": 1, "mime_type": "", "data": content}
        upload._handle_msg({"status": "upload_event", **part})
        upload._handle_msg({"status": "finished"})
        assert refusals and upload.value == (None if content == b"four" else content)


def test_numba_still_takes_the_options_of_inner_functions():
    def compiled_code(decorator):
        # The function returns its array, so numba cannot optimise the reference count away.
        identity = decorator(lambda array: array)
        identity.compile("(float64[::1],)")
        return identity.inspect_llvm(identity.signatures[0])

    ours, default = compiled_code(inlined), compiled_code(numba.njit)
    assert "alwaysinline" in ours and "alwaysinline" not in default
    for unwanted in ("@NRT_incref", "cpython", "cfunc"):
        assert unwanted in default and unwanted not in ours


def test_the_servers_shortcuts_change_no_page():
    script = """
        import re
        from bokeh.document import Document
        from panel.io.resources import Resources
        from explorer.dashboard.page import start_session
        from explorer.dashboard.serving.shortcuts import install_shortcuts
        from explorer.dashboard.workspace import Workspace

        def built():
            workspace, document = Workspace(start_session("", None, None, None)), Document()
            for part in (workspace.main, workspace.sidebar):
                document.add_root(part.get_root(document))
            roots = str(document.to_json(deferred=False)["roots"])
            unnumbered = re.sub(r"[0-9a-f-]{36}|\\d+", "", roots)
            return len(document.models), sorted(unnumbered), Resources(mode="server").css_files

        built()
        before = built()
        install_shortcuts()
        assert before[0] > 300
        assert built() == built() == before
    """
    subprocess.run([sys.executable, "-c", textwrap.dedent(script)], check=True)


def test_kernels_of_different_vector_widths_have_different_names_in_the_cache():
    assert _slenderness.py_func.__qualname__.endswith(f"_{LANES}")
