// Appends an event to the history, and keeps the last $kept. Lists on one node keep the graph from growing.
MERGE (h:R3History {network: $network})
// An older r3graph does not extend `new_tables`. It ends at the event `tables_count`, and NaN fills the gap.
WITH h, [_ IN range(1, coalesce(h.count, 0) - coalesce(h.tables_count, 0))[..$kept] | NaN] AS gap
SET h.new_tables = (coalesce(h.new_tables, []) + gap + $new_tables)[-$kept..],
  h.tables_count = coalesce(h.count, 0) + 1
SET h.count = coalesce(h.count, 0) + 1,
  h.times = (coalesce(h.times, []) + datetime.realtime())[-$kept..],
  h.events = (coalesce(h.events, []) + $event)[-$kept..],
  h.details = (coalesce(h.details, []) + $detail)[-$kept..],
  h.max_utilizations = (coalesce(h.max_utilizations, []) + $max_utilization)[-$kept..],
  h.lost = (coalesce(h.lost, []) + $lost)[-$kept..],
  h.guaranteed = (coalesce(h.guaranteed, []) + $guaranteed)[-$kept..],
  h.bounds = (coalesce(h.bounds, []) + $bound)[-$kept..],
  h.moved = (coalesce(h.moved, []) + $moved)[-$kept..]
