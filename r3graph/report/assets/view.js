// From what the reader chose to what is to be shown. Nothing here touches the page.

// Numbers become references, and each thing learns its own number.
function connect(data) {
  for (const things of [data.vertices, data.links, data.groups, data.circuits, data.things, data.scenarios]) {
    things.forEach((thing, index) => Object.assign(thing, { index }));
  }
  data.rate = rateWriter(data.inMbps);
  data.isLocated = data.vertices.some((vertex) => vertex.located);
  for (const vertex of data.vertices) {
    const guessed = data.isLocated && !vertex.located && !vertex.hub;
    Object.assign(vertex, { neighbours: [], groups: [], guessed, isolated: vertex.x === null && !vertex.hub });
  }
  for (const link of data.links) {
    [link.source, link.target] = [data.vertices[link.source], data.vertices[link.target]];
    link.name = `${link.source.name} → ${link.target.name}`;
    link.uplink = link.source.hub || link.target.hub;
    link.source.neighbours.push(link.target);
    link.target.neighbours.push(link.source);
  }
  for (const circuit of data.circuits) {
    circuit.links = circuit.links.map((link) => Object.assign(data.links[link], { circuit }));
    circuit.thing = data.things[circuit.thing];
  }
  for (const group of data.groups) {
    group.vertex = data.vertices[group.vertex];
    group.vertex.groups.push(group);
  }
  const groups = new Map(data.groups.map((group) => [group.number, group]));
  for (const thing of data.things) {
    thing.links = thing.links.map((link) => data.links[link]);
    thing.label = thing.name === thing.id ? thing.name : `${thing.name} (${thing.id})`;
    const drawn = { router: data.vertices[thing.number], radio: groups.get(thing.number) }[thing.kind];
    if (drawn) drawn.thing = thing;
    if (drawn && thing.kind === "radio" && thing.name !== thing.id) drawn.name = thing.name;
  }
  for (const scenario of data.scenarios) scenario.things = scenario.things.map((thing) => data.things[thing]);
  const byThings = new Map(data.scenarios.map((scenario) => [keyOf(scenario.things), scenario]));
  data.scenarioOf = (things) => byThings.get(keyOf(things));
  return data;
}

const keyOf = (things) => things.map((thing) => thing.index).sort().join();

// A sparse vector is the steps from each place to the next, and the values there.
function entries([steps, values]) {
  let place = 0;
  return steps.map((step, at) => [(place += step), values[at]]);
}

// What one way of routing does, at rest or in a scenario.
function loadingOf(data, routing, scenario) {
  const loads = data.links.map((link) => link.rest[routing]);
  for (const [link, load] of scenario ? entries(scenario[routing].loads) : []) loads[link] = load;
  return {
    loads,
    links: data.links.map((link) => loads[link.index] / link.capacity),
    groups: data.groups.map((group) => d3.sum(group.links, (link, at) => loads[link] * group.usage[at])),
  };
}

function worstCase(data) {
  const worst = (things) => things.map((thing) => thing.worst);
  return { loads: data.links.map((link) => link.worst * link.capacity), links: worst(data.links), groups: worst(data.groups) };
}

function viewOf(data, { routing: asked, mode, failed, origin, destination }) {
  const scenario = data.scenarioOf(failed);
  const [plan, shortest] = ["plan", "shortest"].map((routing) => loadingOf(data, routing, scenario));
  const route = origin && destination && origin !== destination ? routeOf(data, origin, destination, scenario) : null;
  // The file holds routes, and worst cases, only for the plan.
  const routing = route ? "plan" : asked;
  const isWorst = mode === "worst" && routing === "plan" && !scenario && !route;
  const shown = isWorst ? worstCase(data) : { plan, shortest }[routing];
  const down = new Set(scenario ? failed.flatMap((thing) => thing.links) : []);
  const detour = routing === "plan" && scenario?.detour ? new Map(entries(scenario.detour)) : null;
  return {
    ...shown, plan, shortest, routing, failed, scenario, origin, destination, route, isWorst, detour,
    marked: route?.fractions ?? detour ?? (scenario ? gains(data, shown.loads, routing) : new Map()),
    stranded: new Set(scenario?.stranded.map((vertex) => data.vertices[vertex])),
    isDown: (link) => link.absent || down.has(link),
    hasFailed: (thing) => Boolean(scenario) && failed.includes(thing),
  };
}

// The links that took on traffic, each as a share of the one that took most. The smallest would be clutter.
function gains(data, loads, routing) {
  const gained = data.links.map((link) => loads[link.index] - link.rest[routing]);
  const most = Math.max(d3.max(gained) ?? 0, 1e-4 * (d3.max(loads) ?? 0));
  return new Map(gained.map((gain, link) => [link, gain / most]).filter(([, share]) => share > 0.05));
}

// A unit of traffic follows the next-hop splits, which never form a loop.
function routeOf(data, origin, destination, scenario) {
  const { rows, demands } = data.routes;
  const find = (from) => rows.findIndex((row) => row.destination === destination.index && row.origin === from);
  const row = find(origin.index) >= 0 ? find(origin.index) : find(-1);
  const volume = new Map(entries(demands[origin.index])).get(destination.index);
  const fractions = new Map();
  if (row < 0) return { fractions, volume };
  const leaving = new Map(data.vertices.map((vertex) => [vertex, []]));
  const changed = scenario?.splits?.[row] ?? [[], []];
  for (const [link, split] of new Map([...entries(rows[row].splits), ...entries(changed)])) {
    if (split) leaving.get(data.links[link].source).push([data.links[link], split]);
  }
  for (let moving = new Map([[origin, 1]]); moving.size; ) {
    const arrived = new Map();
    for (const [vertex, share] of moving) {
      for (const [link, split] of leaving.get(vertex)) {
        fractions.set(link.index, (fractions.get(link.index) ?? 0) + share * split);
        arrived.set(link.target, (arrived.get(link.target) ?? 0) + share * split);
      }
    }
    moving = arrived;
  }
  return { fractions, volume };
}
