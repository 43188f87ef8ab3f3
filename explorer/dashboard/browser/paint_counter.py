"""Tells the scheduler how far the browser has got with what it was sent."""

import param
from panel.custom import JSComponent

from explorer.dashboard.private import answer_at_once
from explorer.dashboard.scheduler import Scheduler


class Receipts(JSComponent):
    sent = param.Integer(0)
    painted = param.Integer(-1)

    _esm = """
    export function render({model}) {
      model.on("sent", () => requestAnimationFrame(() => (model.painted = model.sent)))
    }
    """

    def __init__(self, scheduler: Scheduler) -> None:
        super().__init__(sent=scheduler.sent, width=0, height=0, margin=0)
        answer_at_once(self)
        scheduler.param.watch(lambda event: setattr(self, "sent", event.new), "sent")
        self.param.watch(lambda event: scheduler.confirm(event.new), "painted")
