// What the page shows for a state, before anything is drawn.

// The picks, and how the designs within the limits stand to the wish.
function decide(data, state, draws, front) {
  const { F, signs } = data;
  const isWorse = (row, j, values) =>
    values[j] !== null && F[row][j] * signs[j] > values[j] * signs[j];
  const rows = front.filter((row) => !signs.some((_, j) => isWorse(row, j, state.limits)));
  if (!rows.length) return { rows, chosen: [], meeting: [], offers: [] };
  const wished = positions(signs).filter((j) => state.wish[j] !== null);
  const minimized = (point) => wished.map((j) => point[j] * signs[j]);
  const options = {
    ...state,
    scale: state.scale && wished.map((j) => state.scale[j]),
    iterations: data.iterations,
  };
  const found = select(
    rows.map((row) => minimized(F[row])),
    minimized(state.wish),
    state.k,
    state.radius,
    draws,
    options,
  );
  const chosen = new Set(found.rows.map((place) => rows[place]));
  for (const [row, equal] of data.ties) if (chosen.has(equal)) chosen.add(row);
  const [meeting, best] = [[], signs.map(() => Infinity)];
  for (const row of rows) {
    let [nMisses, missed] = [0, 0];
    for (const j of wished) if (isWorse(row, j, state.wish)) [nMisses, missed] = [nMisses + 1, j];
    if (nMisses === 0) meeting.push(row);
    if (nMisses === 1) best[missed] = Math.min(best[missed], F[row][missed] * signs[missed]);
  }
  // Each offer is a list of changes to the wish. If no single one will do, the center's values do.
  const offers = wished.filter((j) => best[j] < Infinity).map((j) => [[j, best[j] * signs[j]]]);
  const center = rows[found.center];
  if (!offers.length)
    offers.push(wished.filter((j) => isWorse(center, j, state.wish)).map((j) => [j, F[center][j]]));
  return { rows, chosen: [...chosen], meeting, offers: meeting.length ? [] : offers };
}

// Rounded for the worse, so that the design still meets it.
function generous(value, wish, sign, span) {
  const step = Math.min(stepOf(span), 10 * stepOf(Math.abs(value - wish)));
  const rounded = tidy(Math.ceil(tidy((value * sign) / step)) * step);
  return Math.max(rounded, value * sign) * sign + 0;
}
