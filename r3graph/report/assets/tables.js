// The rows and links that lead to the map, and the filter of the table of failures.

function connectTables(showScenario) {
  function follow(event) {
    const lead = event.target.closest("[data-scenario]");
    if (!lead) return;
    event.preventDefault();
    showScenario(lead.dataset.scenario);
  }
  document.addEventListener("click", follow);
  document.addEventListener("keydown", (event) => event.key === "Enter" && follow(event));

  const filter = document.getElementById("filter");
  filter.hidden = false;
  filter.addEventListener("submit", (event) => event.preventDefault());
  filter.addEventListener("input", () => {
    const [kind, text] = [filter.elements.kind.value, filter.elements.search.value.trim().toLowerCase()];
    for (const row of document.querySelectorAll("#failures tbody tr")) {
      row.hidden = (Boolean(kind) && row.dataset.kind !== kind) || !row.cells[0].textContent.toLowerCase().includes(text);
    }
  });
}

function markRows(scenario) {
  d3.selectAll("tr.shown").classed("shown", false);
  if (scenario) d3.selectAll(`tr[data-scenario="${scenario.index}"]`).classed("shown", true);
}
