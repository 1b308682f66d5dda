"""From bytes to cells and trees: encodings, CSV, workbooks, JSON and XML."""
