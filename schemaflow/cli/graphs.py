"""`schemaflow graphs`."""


def graphs() -> None:
    """List the shipped graphs."""
    from ..graph.catalogue import read, shipped
    from ..graph.document import Text

    paths = shipped()
    for name, path in paths.items():
        about = " ".join(read(path).tree.get(Text("about"), "").split())
        print(f"{name:{max(map(len, paths))}}  {about}")
