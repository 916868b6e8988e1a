"""All use of numba's extension API and calling convention. A warm start never imports this."""
