// The map. Zooming moves the vertices apart, while lines and text keep a readable size.

const CROSS = "M-6,-6L6,6M-6,6L6,-6";
// A sleeve, to be turned along its circuit.
const DUCT = "M-3,-7H3V7H-3Z";
const disc = (radius) => d3.svg.symbol().size(Math.PI * radius ** 2)();
const square = (half) => `M${-half},${-half}H${half}V${half}H${-half}Z`;

// `pick` is called with the thing that was clicked, and whether Shift was held.
function drawMap(data, colour, pick) {
  const svg = d3.select("#map");
  const layer = () => svg.append("g");
  const [glows, lanes, targets, ducts, radios, dots, names, marks] = d3.range(8).map(layer);
  const each = (parent, tag, things) => parent.selectAll(tag).data(things).enter().append(tag);
  const [narrow, wide] = d3.extent(data.links.filter((link) => !link.uplink), (link) => link.capacity);
  const thickness = wide > narrow ? d3.scale.log().domain([narrow, wide]).range([1.5, 3.3]) : () => 2.4;
  const zoom = d3.behavior.zoom().scaleExtent([1, 200]).on("zoom", place);
  let view;

  const link = each(lanes, "g", data.links).attr("data-link", (d) => d.index);
  const lane = link.append("path").attr("class", "lane");
  const arrow = link.append("path");
  const target = each(targets, "path", data.links.toSorted((a, b) => b.uplink - a.uplink))
    .attr("class", "target").attr("data-link", (d) => d.index);
  const duct = each(ducts, "path", sleevesOf(data.things)).attr({ class: "duct", d: DUCT });
  const radio = each(radios, "path", data.groups).attr("class", "radio");
  const dot = each(dots, "path", data.vertices).attr("class", "vertex")
    .classed({ guessed: (d) => d.guessed, gateway: (d) => d.gateway, hub: (d) => d.hub });
  const badge = each(marks, "g", [...data.links, ...data.groups].filter((d) => d.bottleneck)).attr("class", "badge");
  badge.append("circle").attr("r", 7);
  badge.append("text").text((d) => d.bottleneck);

  function makeLive(marks, thingOf, linesOf) {
    // The end of a drag is no click.
    marks.on("click", (d) => d3.event.defaultPrevented || (thingOf(d) && pick(thingOf(d), d3.event.shiftKey)));
    return marks.classed("fixed", (d) => !thingOf(d)).call(withTip, linesOf);
  }
  const glowMembers = (marks) => marks
    .on("mouseenter.links", (d) => glow(new Map(d.thing?.links.map((member) => [member.index, 1]))))
    .on("mouseleave.links", () => glow(view.marked));
  makeLive(target, (d) => d.circuit.thing, (d) => circuitTip(data, view, d.circuit));
  makeLive(dot, (d) => d.thing, (d) => vertexTip(view, d));
  makeLive(radio, (d) => d.thing, (d) => radioTip(view, d)).call(glowMembers);
  makeLive(duct, (d) => d.thing, (d) => ductTip(d.thing)).call(glowMembers);

  svg.call(zoom).on("dblclick.zoom", null);
  // A plain turn of the wheel must go on scrolling the page.
  const keepScrolling = (event) => event.ctrlKey || event.metaKey || event.stopPropagation();
  document.getElementById("frame").addEventListener("wheel", keepScrolling, true);
  d3.select("#zoom-in").on("click", () => zoomBy(1.6));
  d3.select("#zoom-out").on("click", () => zoomBy(1 / 1.6));
  window.addEventListener("resize", place);
  window.addEventListener("scroll", dropTip);

  function size() {
    const { width, height } = svg.node().getBoundingClientRect();
    return [width, height];
  }

  function zoomBy(factor) {
    const [least, most] = zoom.scaleExtent();
    const scale = Math.max(least, Math.min(most, zoom.scale() * factor));
    const moved = size().map((side, axis) => side / 2 - ((side / 2 - zoom.translate()[axis]) * scale) / zoom.scale());
    zoom.translate(scale > least ? moved : [0, 0]).scale(scale);
    place();
  }

  function zoomTo(links) {
    const [frame, before] = [size(), zoom.scale()];
    const spans = [0, 1].map((axis) =>
      d3.extent(links.flatMap((d) => [d.source, d.target]), (d) => (d.at[axis] - zoom.translate()[axis]) / before));
    const scale = Math.max(1, Math.min(12, ...spans.map(([low, high], axis) => (0.7 * frame[axis]) / (high - low))));
    zoom.scale(scale).translate(spans.map((span, axis) => (scale > 1 ? frame[axis] / 2 - scale * d3.mean(span) : 0)));
    place();
  }

  function place() {
    // Whatever moves or recolours the map passes here, and a tooltip would then tell of what is gone.
    dropTip();
    const scale = zoom.scale();
    const weight = Math.max(0.4, Math.min(1.1, Math.sqrt((scale * 45) / data.vertices.filter((d) => !d.isolated).length)));
    placeVertices(data, size(), zoom.translate(), scale, weight);
    if (data.links.some((d) => d.bend === undefined)) assignBends(data.links, data.vertices);
    for (const d of data.links) {
      // Among vertices with many neighbours, lines of full width would merge into one patch.
      const crowd = Math.min(d.source.neighbours.length, d.target.neighbours.length) / (10 * scale);
      d.width = view.links[d.index] > FULL ? 3.8 : (thickness(d.capacity) * weight) / Math.max(1, Math.min(crowd, 3));
      if (d.uplink && view.links[d.index] <= FULL) d.width = 0.8;
      d.curve = curveOf(d, d.width / 2 + 0.55 * weight);
    }
    lane.attr("d", (d) => d.curve.path).attr("stroke-width", (d) => d.width);
    arrow.attr("d", (d) => arrowOf(d.curve, d.width));
    target.attr("d", (d) => d.curve.path).attr("stroke-width", (d) => d.width + 7 * weight);
    dot.attr("transform", (d) => `translate(${d.at})`).attr("d", (d) => (d.gateway ? square : disc)(Math.max(d.radius, view.stranded.has(d) ? 4 : 0)));
    duct.attr("transform", ({ link: on, turn }) => {
      const [at, ahead] = [0, 1].map((step) => curveOf(on, 0).near(0.3, 9 * weight * turn + step));
      return `translate(${at})rotate(${(Math.atan2(ahead[1] - at[1], ahead[0] - at[0]) * 180) / Math.PI})scale(${weight})`;
    });
    const turn = (d, step) => (2 * Math.PI * (d.vertex.groups.indexOf(d) + step)) / d.vertex.groups.length;
    const ring = d3.svg.arc().innerRadius((d) => d.vertex.reach - 5 * weight).outerRadius((d) => d.vertex.reach);
    radio.attr("transform", (d) => `translate(${d.vertex.at})`)
      .attr("d", ring.startAngle((d) => turn(d, 0)).endAngle((d) => turn(d, 1)));
    badge.attr("transform", (d) =>
      `translate(${d.vertex ? d.vertex.at.map((at) => at + d.vertex.reach) : d.curve.near(0.42, 0, 9)})`);
    annotate();
  }

  function annotate() {
    const dead = data.vertices.filter((d) => view.hasFailed(d.thing));
    // A dead router has one cross, and its links need none.
    const cut = data.links.filter((d) => view.isDown(d) && !dead.includes(d.source) && !dead.includes(d.target));
    const named = new Set([view.origin, view.destination, ...dead, ...cut.slice(0, 4).flatMap((d) => [d.source, d.target])]);
    const crosses = [...dead.map((d) => d.at), ...cut.map((d) => curveOf(d, 0).near(0.5))].map((at) => ({ at, reach: 7 }));
    names.selectAll("text").remove();
    each(names, "text", placeLabels(data.vertices, size(), (d) => named.has(d), crosses))
      .attr({ class: "label", "text-anchor": (d) => d.anchor, x: (d) => d.x, y: (d) => d.y })
      .text((d) => d.text);
    marks.selectAll("path").remove();
    each(marks, "path", crosses).attr({ class: "cross", d: CROSS, transform: (d) => `translate(${d.at})` });
    glow(view.marked);
  }

  function glow(fractions) {
    glows.selectAll("path").remove();
    each(glows, "path", [...fractions].map(([index, fraction]) => [data.links[index], fraction]))
      .attr({ class: "glow", "data-link": ([d]) => d.index, d: ([d]) => d.curve.path })
      .attr("stroke-width", ([d, fraction]) => d.width + 3 + 8 * Math.min(fraction, 1));
  }

  return {
    show(next) {
      view = next;
      const paint = (d) => (view.isDown(d) ? DOWN : colour(view.links[d.index]));
      const faded = (d) => Boolean(view.route) && !view.marked.has(d.index) && !view.isDown(d);
      link.classed({ unprotected: (d) => d.unprotected, down: view.isDown, faded });
      link.sort((a, b) => view.links[a.index] - view.links[b.index]);
      lane.attr("stroke", paint);
      arrow.attr("fill", paint);
      radio.attr("fill", (d) => (view.hasFailed(d.thing) ? DOWN : colour(view.groups[d.index])));
      duct.classed("failed", (d) => view.hasFailed(d.thing));
      dot.classed({ chosen: (d) => d === view.origin || d === view.destination, stranded: (d) => view.stranded.has(d) });
      badge.attr("display", view.scenario || view.route || view.routing !== "plan" ? "none" : null);
      place();
    },
    // On a large map, what was chosen from a list would be hard to find.
    reveal() {
      const failed = view.route ? [] : view.failed.flatMap((thing) => thing.links);
      const links = [...failed, ...data.links.filter((d) => view.marked.has(d.index))].filter((d) => !d.uplink);
      if (links.length && data.vertices.length > LARGE) zoomTo(links);
      else if (zoom.scale() > 1 && links.length) zoomBy(0);
    },
    resetZoom: () => zoomBy(0),
  };
}

// A duct has a sleeve on each circuit in it. Several on one circuit take turns along it.
function sleevesOf(things) {
  const taken = new Map();
  return things.filter((thing) => thing.kind === "duct").flatMap((thing) =>
    [...new Set(thing.links.map((link) => link.circuit))].map((circuit) => {
      taken.set(circuit, (taken.get(circuit) ?? -1) + 1);
      return { thing, link: circuit.links[0], turn: taken.get(circuit) };
    }));
}
