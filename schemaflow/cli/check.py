"""`schemaflow check`."""

from .options import GraphName, Settings, overrides
from .terminal import compile_notice


def check(graph: GraphName, settings: Settings = None) -> None:
    """Report all that is wrong with a graph, without running it."""
    from ..simulation import load

    with compile_notice():
        model = load(graph, params=overrides(settings))._graph
    schemas = sum(node.path.endswith(".schema") for node in model.order)
    support = sum(wire.is_support for wire in model.wires)
    print(
        f"{graph} is sound. Blocks: {len(model.order) - schemas:,}, wires: "
        f"{len(model.wires) - support:,}, schemas: {schemas:,}, support entries: {support:,}"
    )
