"""Numbers, units and the words of headers, as people write them."""
