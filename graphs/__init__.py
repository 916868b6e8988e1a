"""The shipped graphs, which go by names like `frog/detour`."""
