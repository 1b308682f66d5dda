// Unpack the data, and keep the controls, the map and the panel in step.

async function unpack() {
  const bytes = Uint8Array.from(atob(document.getElementById("data").textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function start(data) {
  const worst = d3.max([...data.links, ...data.groups], (d) => d.worst) ?? 0;
  const atRest = loadingOf(data, "shortest");
  const peaks = data.scenarios.flatMap((d) => [d.plan.peak, d.shortest.peak]);
  const colour = colourScale(worst, d3.max([worst, ...atRest.links, ...atRest.groups, ...peaks]));
  const nothing = { failed: [], origin: null, destination: null };
  const choice = { routing: "plan", mode: "worst", ...nothing };
  const control = (id) => document.getElementById(id);

  // A click fails a thing instead of what is down, or with Shift as well. A second click restores it.
  const map = drawMap(data, colour, (thing, asWell) => {
    const others = choice.failed.filter((each) => each !== thing);
    choose({ failed: choice.failed.includes(thing) ? others : [...(asWell ? others : []), thing] });
  });

  function choose(change) {
    Object.assign(choice, change);
    // The file holds routes only for some failures. In the others, the newer choice replaces the older.
    if (choice.failed.length && choice.origin && !data.scenarioOf(choice.failed)?.splits) Object.assign(choice, nothing, change);
    const view = viewOf(data, choice);
    const several = control("failure").querySelector("[value=several]");
    several.text = counted(choice.failed.length, "thing");
    control("failure").value = choice.failed.length > 1 ? "several" : choice.failed[0]?.index ?? "";
    for (const end of ["origin", "destination"]) control(end).value = choice[end]?.index ?? "";
    const switches = { routing: view.routing, mode: view.scenario ? null : view.isWorst ? "worst" : "rest" };
    for (const [name, value] of Object.entries(switches)) {
      for (const input of document.getElementsByName(name)) input.checked = input.value === value;
    }
    map.show(view);
    showPanel(data, view, colour);
    markRows(view.scenario);
  }

  function onChange(elements, changeFor) {
    for (const element of elements) {
      element.addEventListener("change", () => {
        choose(changeFor(element.value));
        if (element.tagName === "SELECT") map.reveal();
      });
    }
  }

  for (const kind of ["circuit", "router", "duct", "radio", "link"]) {
    const things = data.things.filter((thing) => thing.kind === kind);
    if (things.length) addOptions(d3.select("#failure").append("optgroup").attr("label", `${capitalized(kind)}s`), things);
  }
  d3.select("#failure").append("option").attr({ value: "several", hidden: "" });
  onChange([control("failure")], (value) => ({ failed: value ? [data.things[value]] : [] }));
  for (const end of ["origin", "destination"]) {
    addOptions(d3.select(control(end)), data.vertices);
    onChange([control(end)], (value) => ({ [end]: data.vertices[value] ?? null }));
  }
  onChange(document.getElementsByName("routing"), (routing) => ({ routing, origin: null, destination: null }));
  onChange(document.getElementsByName("mode"), (mode) => ({ ...nothing, mode, ...(mode === "worst" && { routing: "plan" }) }));
  d3.select("#reset").on("click", () => {
    choose({ ...nothing, routing: "plan" });
    map.resetZoom();
  });
  connectTables((number) => {
    choose({ ...nothing, failed: data.scenarios[number].things });
    map.reveal();
    control("explorer").scrollIntoView({ block: "nearest" });
  });

  drawLegend(data, colour);
  drawCharts(data.charts);
  choose({});
  document.body.classList.add("ready");
}

function addOptions(parent, things) {
  const [collator, label] = [new Intl.Collator("en", { numeric: true }), (thing) => thing.label ?? thing.name];
  for (const thing of things.toSorted((a, b) => collator.compare(label(a), label(b)))) {
    parent.node().append(new Option(shortened(label(thing), 80), thing.index));
  }
}

unpack().then(connect).then(start);
