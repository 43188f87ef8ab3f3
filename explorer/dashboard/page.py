"""The page that a visitor of the server gets."""

from collections.abc import Callable
from contextlib import suppress
from urllib.parse import parse_qs, urlencode

import panel as pn
import panel_material_ui as pmui
from bokeh.document import Document
from bokeh.events import DocumentReady
from panel.io.resources import get_dist_path
from panel.io.state import set_curdoc
from panel.util import edit_readonly

from explorer.dashboard.browser.address import Address
from explorer.dashboard.charts.bokeh_plots import OWN_THEME
from explorer.dashboard.controls.banner import activity
from explorer.dashboard.controls.widgets import button
from explorer.dashboard.private import patch_message_dispatch
from explorer.dashboard.scheduler import Post
from explorer.dashboard.session import Session
from explorer.dashboard.workspace import Workspace
from explorer.study.lessons import Lessons, open_step
from explorer.study.links import open_query, to_query
from explorer.study.loading import Loaded, show
from explorer.study.state import State

_ON_BLUE = {"color": "#ffffff", "textTransform": "none", "whiteSpace": "nowrap"}
_TAB_STYLE = {
    "& .MuiTab-root": _ON_BLUE | {"minWidth": 0, "minHeight": 48, "px": 1.6, "fontSize": "0.95rem"},
    "& .MuiTab-root.Mui-selected": _ON_BLUE,
    "& .MuiTabs-indicator": {"backgroundColor": "#ffffff"},
}
_PAGE_STYLE = {
    "& .title": {"fontSize": "1.2rem", "fontWeight": 500, "whiteSpace": "nowrap", "mr": 3},
    "& .MuiLinearProgress-root": {"display": "none"},  # unused, and it has no accessible name
    "& .MuiToolbar-root": {"minHeight": "52px"},
    "@media (max-width: 900px)": {"& .title": {"display": "none"}},
}


def _connected(document: Document) -> bool:
    served = getattr(document.session_context, "session", None)
    return bool(served and served.connection_count)


def poster(document: Document) -> Post:
    def post(callback: Callable[[], None]) -> None:
        def run() -> None:
            with set_curdoc(document), pn.io.unlocked():  # see `Session.guarded`
                if _connected(document) and not pn.state.loaded:
                    # Panel drops changes to its components while the page is being drawn.
                    pn.state.onload(lambda: post(callback))
                else:
                    callback()

        with suppress(AttributeError, RuntimeError):  # the visitor has left
            document.add_next_tick_callback(run)

    return post


def end_with(document: Document, session: Session) -> None:
    """Cancel a visitor's work when they leave. The server itself takes a while to notice."""
    connected = False

    def check(_: object) -> None:
        nonlocal connected
        if _connected(document):
            connected = True
        elif connected:
            session.scheduler.close()

    document.on_event(DocumentReady, check)
    session.scheduler.param.watch(check, "activity", onlychanged=False)
    document.on_session_destroyed(lambda _: session.scheduler.close())


def start_session(
    query: str, post: Post | None, loaded: Loaded | None, lessons: Lessons | None
) -> Session:
    """`loaded` is the file named on the command line, and `query` the link's settings."""
    session = Session(State(), post, lessons)
    state, given = session.state, parse_qs(query.removeprefix("?"))
    if loaded:
        show(state, loaded)
    state.dark = given.get("theme") == ["dark"]
    open_query(state, query)
    # A link to a lesson that brings no settings of its own gets those of its step.
    if given.keys() & {"lesson", "tab"} and given.keys() <= {
        "lesson",
        "page",
        "tab",
        "theme",
        "present",
    }:
        name, page = state.settings.lesson, state.settings.page
        if name in session.lessons:
            open_step(state, session.lessons, name, min(page, len(session.lessons[name].steps) - 1))
        elif name or state.settings.tab == "learn":
            session.open_tab("learn")
            state.notice = f"There is no lesson {name!r:.60}, so the first is shown." * bool(name)
    return session


def page(loaded: Loaded | None = None, lessons: Lessons | None = None) -> pmui.Page:
    query = urlencode({key: values[-1] for key, values in pn.state.session_args.items()})
    return page_of(lambda post: start_session(query, post, loaded, lessons))


def page_of(start: Callable[[Post], Session]) -> pmui.Page:
    document = pn.state.curdoc
    assert document is not None
    document.theme = OWN_THEME
    patch_message_dispatch()
    # Unset if another process sent the page's HTML, and Panel would then link to another host.
    document.template_variables.setdefault("dist_url", get_dist_path(cdn=False))
    post = poster(document)
    session = start(post)
    if "Mobi" in pn.state.headers.get("User-Agent", ""):  # a guess, until the browser tells
        session.state.update(narrow=True)
    session.when_drawn = lambda build: pn.state.onload(lambda: post(build))
    end_with(document, session)
    return _shell(Workspace(session))


def _shell(workspace: Workspace) -> pmui.Page:
    session, state = workspace.session, workspace.session.state
    address = Address(narrow=state.settings.narrow, width=0, height=0, margin=0)
    present = button(
        session,
        "Present",
        lambda: state.update(present=not state.settings.present),
        variant="text",
        align="center",
        sx=_ON_BLUE | {"fontSize": "0.95rem"},
    )
    workspace.sidebar.margin = (10, 12)
    shell = pmui.Page(
        title="Shepard Explorer",
        site_url="",
        header=[workspace.tab_menu(sx=_TAB_STYLE), activity(session), present, address],
        sidebar=[workspace.sidebar],
        main=[workspace.main],
        sidebar_width=288,
        sidebar_resizable=False,
        busy_indicator=None,
        dark_theme=state.dark,
        sx=_PAGE_STYLE,
    )
    # It is tied to the whole server's state, so each visitor's click would redraw every page.
    with edit_readonly(shell):
        shell.busy = False

    def write_address(*_: object) -> None:
        address.query = to_query(state)

    def arrange() -> None:
        shell.sidebar_open = not (state.settings.present or state.settings.narrow)
        present.label = "Stop presenting" if state.settings.present else "Present"

    shell.param.watch(
        session.guarded(lambda event: setattr(state, "dark", event.new)), "dark_theme"
    )
    state.param.watch(write_address, ["scene", "dark"])
    address.param.watch(session.guarded(lambda event: state.update(narrow=event.new)), "narrow")
    state.follow(arrange, lambda scene: (scene.settings.present, scene.settings.narrow))
    write_address()
    return shell
