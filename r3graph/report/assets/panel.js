// The figures beside the map.

const PANEL_ROWS = 8;

function showPanel(data, view, colour) {
  const panel = d3.select("#panel").text("");
  const say = (text, alarm = false) => panel.append("p").classed("alarm", alarm).text(text);
  const busiestFirst = (things, shares) => [...things].sort((a, b) => shares[b.index] - shares[a.index]);

  // Each column is a header and the text of a thing's cell.
  function table(id, title, things, shares, columns) {
    if (!things.length) return;
    const holder = panel.append("div").attr("id", id);
    const element = holder.append("table").style("margin-top", "8px");
    element.append("thead").append("tr").selectAll("th").data([title, ...columns.map(([header]) => header)])
      .enter().append("th").classed("figure", (_, at) => at > 0).text(String);
    const body = element.append("tbody");
    const fill = (shown) => {
      const row = body.selectAll("tr").data(shown).enter().append("tr").attr("data-index", (d) => d.index);
      const name = row.append("td");
      name.append("span").attr("class", "swatch").style("background", (d) => colour(shares[d.index]));
      name.append("span").text((d) => d.name ?? d.id);
      name.filter((d) => d.name).append("small").text((d) => ` ${d.id}`);
      for (const [, cell, exact] of columns) {
        row.append("td").attr("class", "figure").attr("title", exact ?? null).text(cell);
      }
    };
    fill(things.slice(0, PANEL_ROWS));
    if (things.length > PANEL_ROWS) {
      const more = holder.append("button").attr("class", "more").text(`Show all ${things.length}`);
      more.on("click", () => {
        fill(things);
        more.remove();
      });
    }
  }

  const load = ["Load", (d) => data.rate(view.loads[d.index]), (d) => view.loads[d.index]];
  const column = (header, shares) => [header, (d) => (shares ? percent(shares[d.index]) : "–")];
  const share = ["Share", (d) => percent(view.marked.get(d.index))];
  const marked = [...view.marked.keys()].map((index) => data.links[index]);
  const up = busiestFirst(data.links.filter((link) => !view.isDown(link)), view.links);
  // `kind` is "links" or "groups".
  const beside = (kind) => (view.isWorst
    ? [column("At rest", view.plan[kind]), column("Worst", view[kind])]
    : [column("Plan", view.plan[kind]), column("Shortest", view.shortest[kind])]);
  const failedNames = () => listed(view.failed.map((thing) => `${thing.kind} ${thing.label}`), 6);

  function busiest() {
    table("loads", "Busiest links", up, view.links, [...(view.isWorst ? [] : [load]), ...beside("links")]);
    table("radios", "Busiest radios", busiestFirst(data.groups, view.groups), view.groups, beside("groups"));
  }

  function planBesideShortestPaths() {
    const cards = panel.append("div").attr("id", "beside");
    for (const [routing, title] of [["plan", "Plan"], ["shortest", "Shortest paths"]]) {
      const card = cards.append("div").attr("data-routing", routing).classed("shown", routing === view.routing);
      card.append("small").text(title);
      const shares = [...view[routing].links, ...view[routing].groups];
      const highest = d3.max(shares) ?? 0;
      const { peak, worstPeak } = view.scenario?.[routing] ?? { peak: highest, worstPeak: highest };
      const [where, overloaded] = [[...data.links, ...data.groups][shares.indexOf(highest)], shares.filter((d) => d > FULL).length];
      card.append("strong").classed("alarm", peak > FULL).text(percent(peak));
      if (peak) card.append("div").text(`on ${where.vertex ? "radio " : ""}${where.name ?? where.id}`);
      if (overloaded) card.append("div").attr("class", "alarm").text(`${number(overloaded)} overloaded`);
      if (percent(worstPeak) !== percent(peak)) {
        card.append("div").classed("alarm", worstPeak > FULL).text(`${percent(worstPeak)} in another matrix`);
      }
    }
  }

  function showRoute() {
    const { volume, fractions } = view.route;
    panel.append("h3").text(`${view.origin.name} → ${view.destination.name}`);
    if (view.scenario) say(`With ${failedNames()} down.`);
    if (fractions.size) say(volume ? `A demand of ${data.rate(volume)}.` : "No demand now. Traffic would go this way.");
    else say(volume ? `A demand of ${data.rate(volume)} has no path.` : "No demand, and so no route.", Boolean(volume));
    table("route", "Link", marked, view.links, [share, column("Utilization", view.links)]);
  }

  function showFailure() {
    const { lost, ownLost, reason, boundHolds, needsNewTables } = view.scenario;
    panel.append("h3").text(`${capitalized(failedNames())} ${view.failed.length > 1 ? "are" : "is"} down`);
    planBesideShortestPaths();
    const isOwn = lost <= ownLost * (1 + 1e-9);
    const own = !ownLost ? "" : isOwn ? " It is all the router's own." : ` Of that, ${data.rate(ownLost)} is the router's own.`;
    const cutOff = view.stranded.size ? ` Cut off: ${listed([...view.stranded].map((d) => d.name), 5)}.` : "";
    if (lost) say(`Either way, traffic of ${data.rate(lost)} is lost: ${percent(lost / data.traffic)} of all.${own}${cutOff}`, !isOwn);
    else say("All traffic has a path.");
    if (!boundHolds) say(`The plan does not cover this, so routers need new tables to reach these loads. Why: ${reason}.`);
    else if (needsNewTables) say("These loads are within the plan's bound, but routers need new tables to reach them: their detours alone would overload or lose traffic.", true);
    else if (view.scenario.plan.worstPeak > FULL) say("Routers take their detours by themselves, but the network is overloaded: the plan's bound is above 100%.", true);
    else if (!reason) say("The plan's bound covers this failure: routers recover by themselves.");
    else say("Routers recover by themselves, and what still has a path stays within the plan's bound.");
    busiest();
    const before = ["Before", (d) => percent(d.rest[view.routing] / d.capacity)];
    const columns = [...(view.detour ? [share] : []), before, column("Now", view.links)];
    table("detour", view.detour ? "Detour" : "Took on traffic", busiestFirst(marked, view.links), view.links, columns);
  }

  function showOverview() {
    if (view.failed.length) {
      const why = view.failed.length > 1 ? "The file holds only some failures of several things" : "The time limit was reached";
      say(`${why}, and nothing was worked out for ${failedNames()}. The command r3graph fail gives it.`, true);
    }
    panel.append("h3").text(view.isWorst ? "Worst in the failures planned for" : "With nothing down");
    if (!view.isWorst) planBesideShortestPaths();
    else if (data.exceptions) say(`This leaves out the plan's ${counted(data.exceptions, "exception")}: see the table below.`, true);
    const kinds = ["circuit", "router", "duct", "radio"].filter((kind) => data.things.some((thing) => thing.kind === kind));
    if (view.origin) say("Now choose where the route goes to.");
    else if (kinds.length) say(`Click a ${new Intl.ListFormat("en-GB", { type: "disjunction" }).format(kinds)} to fail it. Shift-click fails a second.`);
    busiest();
  }

  if (view.route) showRoute();
  else if (view.scenario) showFailure();
  else showOverview();
}
