"""The lab notebook in a browser. `schemaflow serve` starts it; docs/web.md describes it."""
