"""A network of Linux namespaces that runs the exported files, and the packets that test it."""
