// What the reader takes away.

function saveShortlist(data, state, nameOf) {
  const { F, objectives, columns } = data;
  const field = (cell) => (typeof cell === "string" ? csvText(cell) : (cell ?? ""));
  const cells = (row) =>
    data.cells[row].map((cell, c) =>
      objectives.includes(c) ? F[row][objectives.indexOf(c)] : cell,
    );
  const rows = [columns, ...state.pinned.map(cells)];
  const named = data.places
    ? rows.map((row, i) => [i ? nameOf(state.pinned[i - 1]) : "", ...row])
    : rows;
  saveRows(
    "shortlist.csv",
    named.map((row) => row.map(field)),
  );
}

function saveCopy(original, data, state) {
  original.querySelector("[data-state]").textContent = JSON.stringify(state);
  const viewport = element("meta", {
    name: "viewport",
    content: "width=device-width, initial-scale=1",
  });
  const parts = [
    element("meta", { charset: "utf-8" }),
    viewport,
    element("title", {}, data.title),
    original,
  ];
  saveFile(
    "choice.html",
    "text/html",
    `<!doctype html>${parts.map((node) => node.outerHTML).join("")}`,
  );
}
