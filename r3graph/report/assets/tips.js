// What pointing at something on the map tells.

function withTip(selection, linesOf) {
  const [tip, frame] = [d3.select("#tip"), document.getElementById("frame")];
  selection
    .on("mousemove.tip", (d) => {
      tip.attr("hidden", null).text("").selectAll("div").data(linesOf(d)).enter().append("div").text(String);
      const [[x, y], { offsetWidth, offsetHeight }] = [d3.mouse(frame), tip.node()];
      tip.style("left", `${Math.max(0, Math.min(x + 14, frame.clientWidth - offsetWidth - 4))}px`);
      tip.style("top", `${y + 14 + offsetHeight > frame.clientHeight ? y - 10 - offsetHeight : y + 14}px`);
    })
    .on("mouseleave.tip", dropTip);
}

function dropTip() {
  d3.select("#tip").attr("hidden", "").text("");
}

function circuitTip(data, view, circuit) {
  const line = (link) => {
    if (view.isDown(link)) return `${link.name}: down`;
    const facts = `${percent(view.links[link.index])}, ${data.rate(view.loads[link.index])} of ${data.rate(link.capacity)}`;
    return `${link.name}: ${facts}${link.unprotected ? ", no detour" : ""}`;
  };
  const never = circuit.thing || circuit.links.every(view.isDown) ? [] : ["It is taken never to fail."];
  return [`Circuit ${circuit.id}${view.isWorst ? ", at worst" : ""}`, ...circuit.links.slice(0, 8).map(line), ...never];
}

function vertexTip(view, vertex) {
  const notes = [
    [vertex.gateway, "A gateway."],
    [vertex.hub, "Any gateway leads here."],
    [vertex.isolated, "It has no links."],
    [vertex.guessed && !vertex.isolated, "It is not drawn at its true position."],
    [view.hasFailed(vertex.thing), "It is down."],
    [view.stranded.has(vertex), "It is cut off."],
  ];
  return [vertex.name, ...notes.filter(([applies]) => applies).map(([, note]) => note)];
}

function radioTip(view, group) {
  const figure = `${percent(view.groups[group.index])}${view.isWorst ? " at worst" : ""}`;
  return [`Radio ${group.thing?.label ?? group.id}`, view.hasFailed(group.thing) ? "It is down." : figure];
}

function ductTip(duct) {
  const circuits = new Set(duct.links.map((link) => link.circuit));
  return [`Duct ${duct.id}`, `It holds ${listed([...circuits].map((circuit) => circuit.id), 6)}.`];
}
