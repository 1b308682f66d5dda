// Shapes on the screen. A vertex's `at` is its place there.

const LABEL_LETTERS = 22;
// With more vertices in sight than this, the map is crowded.
const LARGE = 120;
const SIDES = [-2, 0, 4, 2, -1, -3, 1, 3].map((eighth) => (eighth * Math.PI) / 4);

// Vertices with no place stay in the margins, whatever the zoom: hubs at the top, and the isolated below.
function placeVertices(data, [width, height], [left, top], scale, weight) {
  const [hubs, isolated] = ["hub", "isolated"].map((kind) => data.vertices.filter((d) => d[kind]));
  const [across, up] = ["x", "y"].map((axis) => d3.max(data.vertices, (d) => d[axis] ?? 0) || 1e-9);
  const [above, below] = [hubs.length ? 48 : 32, isolated.length ? 44 : 32];
  const room = [(width - 130) / across, (height - above - below) / up];
  // A layout may be stretched to fill the frame, but geography may not.
  const [fitX, fitY] = room.map((side) => Math.min(side, (data.isLocated ? 1 : 1.5) * Math.min(...room)));
  const middle = [width / 2, (height + above - below) / 2];
  for (const d of data.vertices) {
    d.at = [left + scale * (middle[0] + fitX * (d.x - across / 2)), top + scale * (middle[1] - fitY * (d.y - up / 2))];
    d.radius = d.gateway ? Math.max(4.5, 5.5 * weight) : 4.5 * weight;
    d.reach = d.radius * (d.gateway ? 1.3 : 1) + (d.groups.length ? 6 : 0.5) * weight;
  }
  hubs.forEach((d, at) => Object.assign(d, { at: [(width * (at + 1)) / (hubs.length + 1), 22], radius: 9, reach: 10 }));
  const step = Math.min(110, (width - 40) / isolated.length);
  isolated.forEach((d, at) => Object.assign(d, { at: [20 + step * at, height - 12], radius: Math.min(d.radius, step / 2.6) }));
}

// A strand is the two directions of one circuit between two vertices. Parallel strands bend apart.
function assignBends(links, vertices) {
  const between = new Map();
  for (const link of links) {
    const forwards = link.source.index < link.target.index;
    const key = [link.source.index, link.target.index].sort((a, b) => a - b).join();
    if (!between.has(key)) between.set(key, []);
    const strands = between.get(key);
    const partner = strands.find(
      ([first, second]) => !second && first.circuit === link.circuit && first.source !== link.source);
    if (partner) partner.push(link);
    else strands.push([link]);
    link.side = forwards ? 1 : -1;
  }
  for (const strands of between.values()) {
    strands.forEach((strand, at) => {
      const bend = strands.length > 1 ? at - (strands.length - 1) / 2 : strand[0].side * clearBend(strand[0], vertices);
      for (const link of strand) link.bend = link.side * bend;
    });
  }
}

// A line through a third vertex would seem to stop there, so it takes the least bend that passes most of them.
function clearBend(link, vertices) {
  const [[x0, y0], [x1, y1]] = [link.source.at, link.target.at];
  const length = Math.hypot(x1 - x0, y1 - y0);
  const beside = vertices
    .map(({ at: [x, y], reach }) => ({
      share: ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / length ** 2,
      across: ((y - y0) * (x1 - x0) - (x - x0) * (y1 - y0)) / length,
      reach,
    }))
    .filter(({ share, reach }) => Math.min(share, 1 - share) * length > 2 * reach);
  const hits = (bend) =>
    beside.filter(({ share, across, reach }) => Math.abs(across - arch(share) * bulgeOf(bend, length)) < reach + 3).length;
  return [0, 0.6, -0.6, 1.1, -1.1, 1.7, -1.7].reduce((best, bend) => (hits(bend) < hits(best) ? bend : best));
}

const bulgeOf = (bend, length) => bend * Math.min(8 + length / 10, 22);
const arch = (share) => 4 * share * (1 - share);

// A link runs on the right-hand side of its strand, like road traffic.
function curveOf(link, aside) {
  const [[x0, y0], [x1, y1]] = [link.source.at, link.target.at];
  const length = Math.hypot(x1 - x0, y1 - y0) || 1;
  const [dx, dy] = [(x1 - x0) / length, (y1 - y0) / length];
  const bulge = bulgeOf(link.bend, length);
  const point = (along, across) => [x0 + dx * along - dy * across, y0 + dy * along + dx * across];
  return {
    length,
    path: `M${point(0, aside)}Q${point(length / 2, aside + 2 * bulge)} ${point(length, aside)}`,
    // A point beside the curve, this far past the given share of the way.
    near: (share, along = 0, across = 0) => {
      const t = share + along / length;
      return point(t * length, aside + arch(t) * bulge + across);
    },
  };
}

function arrowOf(curve, width) {
  const size = 4 + 1.8 * width;
  if (curve.length < 5 * size) return "M0,0";
  const corners = [[size / 2, -width / 2], [size / 2, width / 2], [-size / 2, width / 2 + 0.4 * size], [-size / 3, -width / 2]];
  return `M${corners.map((corner) => curve.near(0.64, ...corner)).join("L")}Z`;
}

// Gateways and the busiest vertices are named first, each on the free side farthest from its links. The rest wait for a zoom.
function placeLabels(vertices, [width, height], isChosen, marks) {
  const visible = vertices.filter(({ at: [x, y] }) => x > 0 && y > 0 && x < width && y < height);
  const taken = [...visible, ...marks].map(({ at: [x, y], reach }) => [x - reach, y - reach, x + reach, y + reach]);
  const isFree = ([left, top, right, bottom]) =>
    left > 0 && top > 0 && right < width && bottom < height &&
    !taken.some((box) => left < box[2] && right > box[0] && top < box[3] && bottom > box[1]);
  const margin = visible.length > LARGE ? 22 : 0;
  const labels = [];
  const rank = (d) => 4 * isChosen(d) + 2 * d.hub + d.gateway;
  // A long row of isolated vertices is no place for names.
  const nameless = visible.filter((d) => d.isolated).length > 8 ? (d) => d.isolated && !isChosen(d) : () => false;
  const named = visible.filter((d) => !nameless(d));
  for (const vertex of named.sort((a, b) => rank(b) - rank(a) || b.neighbours.length - a.neighbours.length)) {
    const text = shortened(vertex.name, LABEL_LETTERS);
    const [[x, y], gap, span] = [vertex.at, vertex.reach + 2, 6.6 * text.length];
    const bearings = vertex.neighbours.map(({ at }) => Math.atan2(at[1] - y, at[0] - x));
    const crowding = (angle) => d3.max(bearings, (bearing) => Math.cos(bearing - angle)) ?? 0;
    const spots = SIDES.toSorted((a, b) => crowding(a) - crowding(b)).map((angle) => {
      const [right, down] = [Math.round(Math.cos(angle)), Math.round(Math.sin(angle))];
      return [x + right * gap + ((right - 1) * span) / 2, y + down * (gap + (right ? 2 : 7))];
    });
    const box = ([left, middle], extra) => [left - extra, middle - 6 - extra, left + span + extra, middle + 6 + extra];
    const spot = spots.find((each) => isFree(box(each, 0))) ?? (isChosen(vertex) ? spots[0] : null);
    if (spot) {
      taken.push(box(spot, margin));
      const side = Math.sign(Math.round(spot[0] + span / 2 - x));
      labels.push({ text, x: spot[0] + ((1 - side) * span) / 2, y: spot[1], anchor: ["end", "middle", "start"][side + 1] });
    }
  }
  return labels;
}
