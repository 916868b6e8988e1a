"""Bodies, senses, worlds and devices. Graphs use them by type name."""
