"""All that one server holds."""

from pathlib import Path

from flask import current_app

from .folder import Folder
from .jobs import Job, Jobs
from .limits import Limits
from .running import Order
from .studio import Studio


class Notebook:
    def __init__(self, root: Path, limits: Limits) -> None:
        self.folder, self.limits = Folder(root.resolve()), limits
        self.jobs, self.studio = Jobs(self.folder, limits), Studio(self.folder, limits)

    def start(self, order: Order) -> Job:
        return self.jobs.add(order, self.studio.check(order))

    def busy(self) -> set[str]:
        """The recordings that workers are writing, which no one else may open."""
        return {job.name for job in self.jobs.active()}

    def close(self) -> None:
        self.jobs.close()
        self.studio.close()


def current() -> Notebook:
    """The notebook of the request in hand."""
    return current_app.extensions["notebook"]
