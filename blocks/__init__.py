"""Neural and signal blocks, by subject. Graphs use them by type name."""
