"""How much is read before a file is refused. All are far above real networks."""

MAX_BYTES = 256 * 2**20
MAX_DEPTH = 100
MAX_VERTICES = 100_000
MAX_LINKS = 1_000_000
MAX_CELLS = 20_000_000
MAX_FAULTS = 1_000

TOO_MANY_CELLS = f"more cells than the limit of {MAX_CELLS:,}"
TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"
TOO_LARGE = f"larger than the limit of {MAX_BYTES // 2**20} MiB"
