PlanarBody: [{carry: 0, tau: 5 ms, scatter: 1}, {}]
