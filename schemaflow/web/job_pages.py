"""Pages of runs that wait or run."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from .notebook import current

pages = Blueprint("jobs", __name__)


@pages.get("/job/<name>")
def show(name: str) -> ResponseReturnValue:
    notebook = current()
    if name not in notebook.busy() and notebook.folder.holds(name):
        return redirect(url_for("runs.show", name=name))
    return render_template("job.html", job=notebook.jobs[name])


@pages.get("/progress")
def progress() -> ResponseReturnValue:
    return {job.name: job.progress for job in current().jobs.active()}


@pages.post("/cancel/<name>")
def cancel(name: str) -> ResponseReturnValue:
    current().jobs.cancel(name)
    return redirect(url_for(".show", name=name), 303)
