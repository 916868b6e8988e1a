"""`schemaflow schema`."""

import json


def schema() -> None:
    """Print a JSON Schema, with which an editor completes and checks graph files."""
    from ..graph.json_schema import json_schema
    from ..registry import installed

    print(json.dumps(json_schema(installed()), indent=1))
