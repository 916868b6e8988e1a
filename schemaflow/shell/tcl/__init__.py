"""An interpreter for a subset of Tcl 8.6, made to be embedded. It knows nothing of simulations."""

from schemaflow.shell.tcl.errors import TclError
from schemaflow.shell.tcl.interpreter import Interpreter
from schemaflow.shell.tcl.lists import format_list, parse_list
from schemaflow.shell.tcl.parser import is_complete
from schemaflow.shell.tcl.scalars import parse_boolean, parse_double, parse_integer, parse_number
from schemaflow.shell.tcl.values import format_value

__all__ = [
    "Interpreter",
    "TclError",
    "format_list",
    "format_value",
    "is_complete",
    "parse_boolean",
    "parse_double",
    "parse_integer",
    "parse_list",
    "parse_number",
]
