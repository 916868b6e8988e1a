"""The shell: Tcl scripts, with NSL's commands, that work on a running graph."""
