"""The shell: scripted, Tcl-like work on a running graph."""
