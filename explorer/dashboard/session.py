"""One visitor: a state, its scheduler, and the way back to their event loop."""

import queue
import time
from collections.abc import Callable, Hashable
from functools import wraps

from panel.io import unlocked

from explorer.dashboard.browser.saver import Saver
from explorer.dashboard.scheduler import Post, Scheduler, View
from explorer.engine.errors import InputError
from explorer.study.advice import NO_ADVICE, Advice, advise
from explorer.study.editing.editor import Editor
from explorer.study.lessons import Lessons, built_in_lessons, open_step
from explorer.study.scene import Scene
from explorer.study.state import State


def _awaited(scene: Scene) -> Hashable | None:
    settings = scene.settings
    return (scene.source.key, settings.awaited, settings.log) if settings.awaited else None


class Session:
    """Without a `post`, results wait until `settle` is called, as suits scripts and tests."""

    def __init__(
        self, state: State | None = None, post: Post | None = None, lessons: Lessons | None = None
    ) -> None:
        self.state = state or State()
        self._lessons = lessons
        self.cluster: str | None = None  # the address of a Dask scheduler, for sweeps and searches
        self._waiting: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self.scheduler = Scheduler(self.state, post or self._waiting.put)
        # It goes before every picture, so that none is drawn with a method that does not suit.
        self._adviser: View[Advice] = View(
            _awaited, advise, self._take_advice, self._do_without, -1
        )
        self.scheduler.add(self._adviser)
        self.editor = Editor(self.state)
        self.saver = Saver(self.scheduler)
        # A served page puts off building its controls, so that the first picture comes sooner.
        self.when_drawn: Callable[[Callable[[], None]], None] = lambda build: build()

    @property
    def lessons(self) -> Lessons:
        return self._lessons or built_in_lessons()

    def _take_advice(self, scene: Scene, advice: Advice) -> None:
        self._adviser.shown = None  # the same data may await advice again
        self.state.take_advice(advice)

    def _do_without(self, scene: Scene, refusal: InputError) -> None:
        self._take_advice(scene, NO_ADVICE)  # the fit will name the same cause

    def open_tab(self, tab: str) -> None:
        """Lessons have a state of their own, which comes and goes with the Learn tab."""
        state = self.state
        if tab != "learn":
            state.leave_lesson(tab)
        elif state.settings.tab != "learn" and state.resume_lesson():
            return
        elif state.settings.lesson in self.lessons:  # as a link may name it, on another tab
            state.set_work_aside()
            state.update(tab=tab)
        else:
            open_step(state, self.lessons, next(iter(self.lessons)), 0)

    def guarded(self, action: Callable[..., object]) -> Callable[..., None]:
        """Wrap what a widget does: a refusal becomes a notice, and all changes go out together.

        Panel and Bokeh each write to the browser by a way of their own, and one message can
        overtake another that it depends on. `unlocked` sends everything by Panel's.
        """

        @wraps(action)
        def attempt(*args: object) -> None:
            with unlocked():
                try:
                    action(*args)
                except InputError as error:
                    self.state.notice = str(error)

        return attempt

    def pump(self, seconds: float) -> None:
        """Deliver one waiting result, if one arrives in time."""
        try:
            deliver = self._waiting.get(timeout=seconds)
        except queue.Empty:
            return
        deliver()

    def settle(self, timeout: float = 300) -> None:
        """Deliver results until every visible view is up to date."""
        deadline = time.monotonic() + timeout
        while self.scheduler.busy or not self._waiting.empty():
            if time.monotonic() > deadline:
                raise TimeoutError("The views did not settle.")
            self.pump(0.5)
