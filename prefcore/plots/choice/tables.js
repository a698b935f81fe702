// The picks, a row each, and the shortlist, a column each.

function makeTables({ part, data, state, whole, labels, direction, nameOf, update }) {
  const { F, signs, objectives, columns } = data;
  const all = positions(signs);
  const others = positions(columns).filter((c) => !objectives.includes(c) && c !== data.naming);

  // For each objective, a function that makes a row's cell.
  function valueCells(rows, marksBest) {
    return all.map((j) => {
      const step = stepFor(
        rows.map((row) => F[row][j]),
        stepOf(whole.span[j]),
      );
      const best = Math.min(...rows.map((row) => F[row][j] * signs[j]));
      return (row) => {
        const miss = (F[row][j] - state.wish[j]) * signs[j];
        const amount = miss < step ? significant(miss, 2) : toStep(miss, step);
        const note =
          miss > 0
            ? element("small", { class: "bad" }, `${amount} too ${signs[j] > 0 ? "high" : "low"}`)
            : element("small", { class: "good" }, "✓ met");
        const isBest = marksBest && rows.length > 1 && F[row][j] * signs[j] === best;
        return element(
          "td",
          { class: isBest ? "best" : "" },
          toStep(F[row][j], step),
          state.wish[j] === null ? "" : note,
        );
      };
    });
  }

  function pinButton(row, where) {
    function click() {
      state.pinned = state.pinned.includes(row)
        ? state.pinned.filter((other) => other !== row)
        : [...state.pinned, row];
      update();
    }
    const isPinned = state.pinned.includes(row);
    const words = isPinned ? "Unpin" : "Pin";
    return element(
      "button",
      {
        type: "button",
        "data-key": `${where} ${row}`,
        "aria-label": `${words} ${nameOf(row)}`,
        class: isPinned && where === "picks" ? "on" : "",
        click,
      },
      words,
    );
  }

  return function showTables(picks) {
    const head = (...cells) =>
      element(
        "thead",
        {},
        element(
          "tr",
          {},
          element("td"),
          ...cells.map((cell) => element("th", { scope: "col" }, ...cell)),
        ),
      );
    const line = (attributes, first, cells) =>
      element("tr", attributes, element("th", { scope: "row" }, ...first), ...cells);
    const otherCell = (row, c) => element("td", {}, cellText(data.cells[row][c]));
    const [ofPicks, ofPinned] = [
      valueCells(
        picks.map(({ row }) => row),
        false,
      ),
      valueCells(state.pinned, true),
    ];
    const lines = picks.map(({ row, name, color }) => {
      const light = (isOn) => () => part(`.pick[data-row="${row}"]`)?.classList.toggle("lit", isOn);
      const swatch = element("span", { class: "swatch", style: `background: var(--c${color})` });
      const events = { "data-row": row, mouseenter: light(true), mouseleave: light(false) };
      return line(
        events,
        [pinButton(row, "picks"), swatch, name],
        [...ofPicks.map((cell) => cell(row)), ...others.map((c) => otherCell(row, c))],
      );
    });
    part(".picks").replaceChildren(
      head(...labels.map((label) => [label]), ...others.map((c) => [columns[c]])),
      element("tbody", {}, ...lines),
    );
    part(".shortlist").replaceChildren(
      head(
        ...state.pinned.map((row) => [
          nameOf(row),
          element("small", {}, pinButton(row, "shortlist")),
        ]),
      ),
      element(
        "tbody",
        {},
        ...all.map((j) => line({}, [labels[j], direction(j)], state.pinned.map(ofPinned[j]))),
        ...others.map((c) =>
          line(
            {},
            [columns[c]],
            state.pinned.map((row) => otherCell(row, c)),
          ),
        ),
      ),
    );
    part(".pinned").hidden = part("[name=csv]").disabled = !state.pinned.length;
    part(".unpinned").hidden = state.pinned.length > 0;
  };
}
