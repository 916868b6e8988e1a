"""Reads the `views:` section, which lists the panels that the scope opens with."""

from ..errors import Problems
from ..fields import Param
from . import lookup
from .document import as_mapping, place_of, refuse_unknown
from .level import Level
from .model import Names, View
from .wires import entries

PANELS = ("scene", "support")
STYLES = ("trace", "profile", "waterfall", "image", "raster", "events", "cells")

# `at` names the rows of (x, y) at which the elements of a `cells` view lie.
_OPTIONS = {"as": Param(choices=STYLES), "title": Param(""), "at": Param("")}


def read_views(top: Level, names: Names, problems: Problems) -> list[View]:
    section, place = top.section("views")
    views = []
    for name, given in entries(section):
        with problems.at(place_of(name, place), "views"):
            if name not in PANELS:
                lookup.recordable(names, name)
            refuse_unknown(given := as_mapping(given, "{as: waterfall}"), _OPTIONS)
            options = {str(key): top.scope.convert(given[key], _OPTIONS[key]) for key in given}
            if "at" in options:
                lookup.readable(names, options["at"])
            views.append(View(str(name), options))
    return views
