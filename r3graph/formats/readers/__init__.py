"""One reader per format. Each fills a `Draft`."""
