"""`schemaflow check`."""

from .options import GraphName, Settings, overrides
from .terminal import compile_notice


def check(graph: GraphName, settings: Settings = None) -> None:
    """Report all that is wrong with a graph, without running it."""
    from ..simulation import load

    with compile_notice():
        model = load(graph, params=overrides(settings))._graph
    # The engine's own nodes have a colon in their paths.
    paths = [node.path for node in model.order if ":" not in node.path]
    wires = [wire for wire in model.wires if ":" not in wire.source.node.path]
    schemas = sum(path.endswith(".schema") for path in paths)
    support = sum(wire.is_support for wire in wires)
    print(
        f"{graph} is sound. Blocks: {len(paths) - schemas:,}, wires: "
        f"{len(wires) - support:,}, schemas: {schemas:,}, support entries: {support:,}"
    )
