"""The network as it is routed today."""
