"""Tells the scheduler how many updates the browser has painted."""

import param
from panel.custom import JSComponent
from param.parameterized import no_instance_params

from explorer.dashboard.private import without_debounce
from explorer.dashboard.scheduler import Scheduler
from explorer.web.assets import asset


@no_instance_params
class PaintCounter(JSComponent):
    sent = param.Integer(0)
    painted = param.Integer(-1)

    _esm = asset("dashboard/browser/paint_counter.js")

    def __init__(self, scheduler: Scheduler) -> None:
        super().__init__(sent=scheduler.sent, width=0, height=0, margin=0)
        without_debounce(self)
        scheduler.param.watch(lambda event: setattr(self, "sent", event.new), "sent")
        self.param.watch(lambda event: scheduler.confirm_painted(event.new), "painted")
