"""From text to a checked graph. Nothing here allocates a block's memory or compiles anything."""
