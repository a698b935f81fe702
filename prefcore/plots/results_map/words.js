// What the map says in words.

const NAMES = {
  problem: "problem",
  settings: "settings",
  n_obj: "number of objectives",
  indicator: "indicator",
  radius: "radius",
  evaluations: "budget",
  pop_size: "size",
};

const listing = (items) => new Intl.ListFormat("en-GB").format(items);
const direction = (indicator) => `${indicator.largerIsBetter ? "larger" : "smaller"} is better`;
const written = (number) => number.toLocaleString("en-US", { maximumSignificantDigits: 12 });
const sizes = (points) => listing(points.map((point) => written(point.pop_size)));

function score(number) {
  return number.toLocaleString("en-US", { maximumSignificantDigits: 4 }).replace("-", "−");
}

function ends(point) {
  return Number.isFinite(point.low) ? `${score(point.low)} to ${score(point.high)}` : "none";
}

function labelOf(header, key, value) {
  if (key === "indicator") return header.indicators[value].label;
  return typeof value === "number" ? written(value) : value;
}

function tooltip(curve, point) {
  const size = curve.sizesItself ? "" : `, size ${written(point.pop_size)}`;
  const where = `${curve.algorithm}${size}, ${written(point.evaluations)} evaluations`;
  return `${where}: ${score(point.mean)} (${ends(point)})`;
}

// What follows an algorithm's name in the list of best sizes.
function verdict(curve) {
  const points = curve.pop_size;
  const mean = score((curve.best[0] ?? points[0]).mean);
  if (curve.sizesItself) return `sets its own size, and scores ${mean}.`;
  if (points.length === 1) return `only size ${sizes(points)} is stored, and it scores ${mean}.`;
  if (!curve.best.length) return `no size is best, since all score ${mean}.`;
  const best = `${sizes(curve.best)}${curve.best.length > 1 ? " tie" : ""}, with a score of ${mean}.`;
  const close = points.filter((point) => point.close && !point.best);
  return close.length ? `${best} Close to it: ${sizes(close)}.` : best;
}

// Say wherever the charts do not show what was asked for.
function notices(header, wishes, { chosen, curves }) {
  const found = [];
  for (const [key, name] of Object.entries(NAMES)) {
    if (chosen[key] === wishes[key]) continue;
    const [wish, shown] = [wishes, chosen].map((each) => labelOf(header, key, each[key]));
    found.push(`The map shows “${shown}” as the ${name}, because “${wish}” is not stored here.`);
  }
  const absent = wishes.algorithm.filter((name) => !chosen.algorithm.includes(name));
  if (absent.length) found.push(`No runs of ${listing(absent)} are stored here.`);
  for (const curve of curves.filter((each) => !each.evaluations.length)) {
    found.push(`No runs of ${curve.algorithm} are stored at size ${written(curve.size)}.`);
  }
  const isInfinite = (point) => !Number.isFinite(point.mean);
  const gapped = curves.filter((curve) => [...curve.pop_size, ...curve.evaluations].some(isInfinite));
  if (gapped.length) {
    const names = listing(gapped.map((curve) => curve.algorithm));
    found.push(`Points of ${names} are left out where a run has no finite score.`);
  }
  return found;
}

function howToRead(header, { chosen, curves }) {
  const text =
    `Dots are means over the runs, and bars and bands show each mean's ${header.interval}.` +
    " A ring marks the best size, and a size is close to it if their intervals overlap." +
    " The dotted line marks the chosen budget.";
  const hasTie = curves.some((c) => !c.sizesItself && c.pop_size.filter((p) => p.best).length > 1);
  const tie = " Where sizes tie, the curve over the budget is that of the smallest.";
  return hasTie && chosen.pop_size === null ? text + tie : text;
}

function whatIsStored(header, { chosen, offered }) {
  const all = (key) => listing(offered[key].map((value) => labelOf(header, key, value)));
  const counted = (key, one, several) => `${offered[key].length > 1 ? several : one} ${all(key)}`;
  const indicator = labelOf(header, "indicator", chosen.indicator);
  return (
    `With these settings, ${chosen.problem} is stored with ${all("n_obj")} objectives. With` +
    ` ${chosen.n_obj}, it is scored by ${all("indicator")}. ${indicator} is stored for the` +
    ` ${counted("radius", "radius", "radii")}. Whatever is not stored is grayed out.`
  );
}
