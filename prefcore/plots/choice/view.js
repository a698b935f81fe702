// Follows the reader's changes. `state` has all that a saved copy needs to open as the page is now.

function start(root) {
  const original = root.cloneNode(true);
  root.dataset.started = "yes";
  const part = (selector) => root.querySelector(selector);
  const [data, state] = ["data", "state"].map((name) =>
    JSON.parse(part(`[data-${name}]`).textContent),
  );
  const { F, signs, objectives, columns } = data;
  const [all, whole] = [positions(signs), extent(F)];
  const twins = new Set(data.ties.map(([row]) => row));
  const front = positions(F).filter((row) => !twins.has(row));
  const draws = uniforms(data.randomState, data.iterations + Number(part("[name=k]").max));
  const labels = objectives.map(
    (c, j) => columns[c] + (data.units[j] ? ` (${data.units[j]})` : ""),
  );
  const direction = (j) =>
    element("small", {}, signs[j] > 0 ? "lower is better" : "higher is better");
  let [found, view, colors] = [null, null, new Map()];

  function nameOf(row) {
    const cell = data.places?.[row] ?? data.cells[row][data.naming];
    return typeof cell === "number" ? `${columns[data.naming]} ${cell}` : cell;
  }

  const units = () =>
    state.scale ??
    (state.normalize
      ? extent((found.rows.length ? found.rows : front).map((row) => F[row])).span
      : all.map(() => 1));
  const tolerances = () => units().map((unit) => tidy(unit * state.radius));

  function setWish(changes) {
    for (const [j, value] of changes) state.wish[j] = value;
  }

  const fields = all.map((j) => {
    const field = (name, words, placeholder, take) =>
      element("input", {
        type: "number",
        step: "any",
        name: `${name}${j}`,
        placeholder,
        "aria-label": `${words} for ${labels[j]}`,
        input({ target }) {
          const value = target.value === "" ? null : target.valueAsNumber;
          // So far away, all designs would be equally far.
          const isFar = Math.abs(value) > 1e9 * (Math.abs(whole.high[j]) + whole.span[j]);
          const fault =
            target.validity.badInput || isFar ? "Type a plausible number." : take(value);
          target.setCustomValidity(fault ?? "");
          if (fault) target.title = fault;
          else update();
        },
        blur: showFields,
      });
    const wish = field("wish", "Your wish", "any", (value) => {
      if (value === null && state.wish.every((other, i) => i === j || other === null))
        return "Keep at least one wish.";
      state.wish[j] = value;
    });
    const tolerance = field("tolerance", "Tolerance", "", (value) => {
      if (!(value > 1e-60)) return "Type a number above 0.";
      const scale = state.radius > 0 ? tolerances() : whole.span.map((span) => span / 10);
      Object.assign(state, { scale, radius: 1, normalize: false });
      scale[j] = value;
    });
    const limit = field(
      "limit",
      "Hard limit",
      signs[j] > 0 ? "at most" : "at least",
      (value) => void (state.limits[j] = value),
    );
    const cells = [
      element("td", {}, wish),
      ...[tolerance, limit].map((input) => element("td", { class: "more" }, input)),
    ];
    part(".controls tbody").append(
      element("tr", {}, element("th", { scope: "row" }, labels[j], direction(j)), ...cells),
    );
    return [wish, tolerance, limit];
  });

  function showFields() {
    const values = [state.wish, tolerances(), state.limits];
    const show = (input, value) => {
      if (input === document.activeElement) return;
      input.value = value ?? "";
      input.setCustomValidity("");
    };
    all.forEach((j) => fields[j].forEach((input, kind) => show(input, values[kind][j])));
    show(part("[name=k]"), state.k);
  }

  // The nearest design need not meet the wish, so ask for a region whose center does.
  function meet(changes) {
    setWish(changes);
    Object.assign(state, {
      keepCenter: true,
      region: state.region === "closest" ? "achievement" : state.region,
    });
    update();
  }

  function showVerdict() {
    const { rows, chosen, meeting, offers } = found;
    const item = (words, label, changes) =>
      element(
        "li",
        {},
        element("span", {}, words),
        element(
          "button",
          { type: "button", "aria-label": `${label}: ${words}`, click: () => meet(changes) },
          label,
        ),
      );
    const nOthers = state.wish.filter((value) => value !== null).length - 1;
    const items = offers.map((offer) => {
      const changes = offer.map(([j, value]) => [
        j,
        generous(value, state.wish[j], signs[j], whole.span[j]),
      ]);
      const values = changes
        .map(([j, value]) => `${labels[j]} can be ${significant(value, 14)}`)
        .join(" and ");
      const keep =
        ["At best,", "Keep the other wish, and"][nOthers] ??
        `Keep the other ${nOthers} wishes, and`;
      return item(
        changes.length > 1
          ? `No single change is enough. The closest design shows that ${values}.`
          : `${keep} ${values}.`,
        "Accept",
        changes,
      );
    });
    const isMet = new Set(meeting);
    if (meeting.length && !chosen.some((row) => isMet.has(row)))
      items.push(
        item(
          "The designs below are nearer to your wish, but each misses it somewhere.",
          "Show one that meets it",
          [],
        ),
      );
    let words = meeting.length
      ? `${counted(meeting.length, "design")} ${meeting.length > 1 ? "meet" : "meets"} your wish.`
      : "No design meets all of your wish. What could you give up?";
    if (!rows.length) words = "No design is within your hard limits. Loosen one of them.";
    if (part("[role=status]").textContent !== words) part("[role=status]").textContent = words;
    part(".verdict ul").replaceChildren(...items);
  }

  // The axes hold still during a drag, or the wish would run away from the pointer.
  function update(holdsStill = false) {
    const focused = root.contains(document.activeElement) && document.activeElement;
    found = decide(data, state, draws, front);
    // A design keeps its color for as long as it stays among the picks.
    colors = new Map([...colors].filter(([row]) => found.chosen.includes(row)));
    const free = positions([...Array(N_COLORS)]).filter(
      (color) => ![...colors.values()].includes(color),
    );
    for (const row of found.chosen)
      if (!colors.has(row)) colors.set(row, free.shift() ?? colors.size % N_COLORS);
    const leftToRight = all.length > 2 ? -signs[0] : 1;
    const picks = found.chosen
      .sort((a, b) => (F[a][0] - F[b][0]) * leftToRight)
      .map((row) => ({ row, name: nameOf(row), color: colors.get(row) }));
    if (!holdsStill) {
      const rows = state.zoom ? found.chosen : found.rows;
      const inView = (rows.length ? rows : front).map((row) => F[row]);
      const { low, high } = extent([
        ...inView,
        state.wish.map((value, j) => value ?? inView[0][j]),
      ]);
      const room = all.map((j) =>
        Math.max(0.06 * (high[j] - low[j] || whole.span[j]), 1e-11 * Math.abs(high[j])),
      );
      view = extent([
        low.map((value, j) => value - room[j]),
        high.map((value, j) => value + room[j]),
      ]);
    }
    drawChart({ rows: found.rows, picks, pinned: state.pinned, state, view });
    showFields();
    showVerdict();
    showTables(picks);
    part(".command").textContent = commandFor(data, state);
    if (focused && !focused.isConnected)
      (part(`[data-key="${focused.dataset.key}"]`) ?? part(".scroll")).focus({
        preventScroll: true,
      });
  }

  const showTables = makeTables({ part, data, state, whole, labels, direction, nameOf, update });
  function drag(changes) {
    setWish(changes);
    update(true);
  }
  const drawChart = makeChart(part(".chart"), data, labels, drag, () => update());

  // What fits on A4 and on Letter, in pixels.
  function fitToSheet(isPrinting) {
    root.classList.toggle("printing", isPrinting);
    root.style.zoom = "";
    update();
    if (isPrinting) root.style.zoom = Math.min(680 / root.scrollWidth, 900 / root.scrollHeight);
  }

  const on = (selector, event, listener) => part(selector).addEventListener(event, listener);
  on("[name=k]", "input", ({ target }) => {
    if (target.validity.valid) state.k = target.valueAsNumber;
    update();
  });
  on("[name=k]", "blur", showFields);
  on("[name=zoom]", "input", ({ target }) => {
    state.zoom = target.checked;
    update();
  });
  on("[name=csv]", "click", () => saveShortlist(data, state, nameOf));
  on("[name=copy]", "click", () => saveCopy(original, data, state));
  on("[name=print]", "click", () => {
    fitToSheet(true);
    print();
  });
  on(".controls", "submit", (event) => event.preventDefault());
  if (root.parentElement === document.body) addEventListener("beforeprint", () => fitToSheet(true));
  addEventListener("afterprint", () => fitToSheet(false));
  // The book and Jupyter give keys other meanings, such as turning the page.
  root.addEventListener("keydown", (event) => event.stopPropagation());
  part("[name=zoom]").checked = Boolean(state.zoom);
  part("[name=more]").checked = state.limits.some((limit) => limit !== null);
  part(".title").textContent = data.title;
  part(".legend").textContent =
    `Drag ◇ to change your wish. Each ${all.length > 2 ? "line" : "dot"} is a design, and the gray ones show what else there is.`;
  part(".holds").textContent =
    `This page holds ${counted(F.length, "design")}. It leaves out those for which another is at least as good in all of ${labels.join(", ")}.`;
  update();
  let width = part(".chart").clientWidth;
  new ResizeObserver(() => {
    if (width !== part(".chart").clientWidth) requestAnimationFrame(() => update());
    width = part(".chart").clientWidth;
  }).observe(root);
}

document.querySelectorAll(".pc-choice:not([data-started])").forEach(start);
