"""The browser's part in the course: it stores the progress, and opens the glossary's terms."""

import param
from panel.custom import JSComponent
from param.parameterized import no_instance_params

from explorer.dashboard.session import Session
from explorer.web.assets import bundle
from explorer.web.glossary import glossary


@no_instance_params
class CourseInBrowser(JSComponent):
    terms = param.List()
    progress = param.String()

    _esm = bundle("dashboard/browser/course.js")

    def __init__(self, session: Session) -> None:
        super().__init__(terms=[list(term) for term in glossary()], width=0, height=0, margin=0)
        self._session, self._has_loaded = session, False
        session.progress_watchers.append(self._store)

    def _handle_msg(self, stored: object) -> None:
        """Take in what the browser had stored. Until then, nothing may overwrite it."""
        self._has_loaded = True
        self._session.progress.add_stored(str(stored))
        self._session.scheduler.post(self._session.announce_progress)  # once the page is drawn

    def _store(self) -> None:
        if self._has_loaded and self._session.progress.last:
            self.progress = self._session.progress.as_json()
