// Loads, plans, failures, restores and replans, the latest first, each with the utilization that it led to.
// The figures are null where no plan fitted the network.
// $network: the network's name
// $limit = 50: how many rows
MATCH (h:R3History {network: $network})
WITH properties(h) AS h
UNWIND range(size(h.events) - 1, 0, -1) AS i
// A list cannot hold a null, so NaN stands for it.
WITH h, i, h.count - size(h.events) + i + 1 AS number
WITH h, i, number, [x IN [h.max_utilizations[i], h.lost[i], h.bounds[i], h.moved[i],
  h.new_tables[size(h.new_tables) - 1 + number - h.tables_count]] | CASE WHEN NOT isNaN(x) THEN x END] AS figures
RETURN number, h.times[i] AS time, h.events[i] AS event, h.details[i] AS detail,
  figures[0] AS max_utilization, figures[1] AS lost, h.guaranteed[i] AS guaranteed,
  figures[2] AS bound, figures[3] AS moved, figures[4] = 1 AS needs_new_tables
ORDER BY number DESC
LIMIT $limit
