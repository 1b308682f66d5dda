// The key under the map. It has only the marks that this network shows.

function drawLegend(data, colour) {
  const legend = d3.select("#legend");
  const entry = (text, width = 24) => {
    const item = legend.append("span");
    const symbol = item.append("svg").attr({ width, height: 14 }).append("g");
    item.append("span").text(text);
    return symbol.attr("transform", `translate(${width / 2},7)`);
  };
  const line = (symbol, kind) => symbol.append("path").attr({ class: kind, d: "M-11,0H11", "stroke-width": 3 });
  const some = (things, field) => things.some((thing) => thing[field]);
  for (const [fill, text] of colour.classes) line(entry(text), "lane").attr({ stroke: fill, "stroke-width": 6 });
  if (some(data.links, "unprotected")) line(entry("no detour").attr("class", "unprotected"), "lane").attr("stroke", RAMP[2]);
  line(entry("detour, added traffic or route"), "glow").attr("stroke-width", 7);
  if (some(data.vertices, "gateway")) entry("gateway", 14).append("path").attr({ class: "vertex gateway", d: square(5.5) });
  if (data.things.some((thing) => thing.kind === "duct")) entry("duct", 14).append("path").attr({ class: "duct", d: DUCT });
  if (data.groups.length) entry("radio", 14).append("circle").attr({ r: 5, fill: "none", stroke: RAMP[2], "stroke-width": 4 });
  if (some([...data.links, ...data.groups], "bottleneck")) entry("bottleneck", 14).attr("class", "badge").append("circle").attr("r", 7);
  if (data.scenarios.some((scenario) => scenario.stranded.length)) entry("cut off", 14).append("path").attr({ class: "vertex stranded", d: disc(4.5) });
  if (some(data.vertices, "guessed")) entry("not at its true position", 14).append("path").attr({ class: "vertex guessed", d: disc(4.5) });
  legend.append("p").attr("class", "note").text(
    "Each direction runs on its right-hand side, and wider lines have more capacity. Drag to move, Ctrl and scroll to zoom." +
    (data.isLocated ? "" : " Positions come from a layout, not from geography.") +
    (some(data.vertices, "isolated") ? " Routers with no links stand along the bottom." : ""));
}
