"""Networks from files, graphs and tables. Each reader makes a `Draft`, which `completion` finishes."""
