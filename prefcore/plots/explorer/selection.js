// prefcore's idss, select and igd_plus_c, on minimized rows. Given the same random stream they return
// the same rows as the Python, ties included, which the tests in tests/book/built/ hold them to.

const ITERATIONS = 10000;

function squared(a, b) {
  let sum = 0;
  for (let j = 0; j < a.length; j++) sum += (a[j] - b[j]) * (a[j] - b[j]);
  return sum;
}
const distance = (a, b) => Math.sqrt(squared(a, b));
const ascending = (a, b) => a - b;
const positions = (list) => list.map((_, row) => row);

// SplitMix64, as in prefcore/_kernels/random.py. BigInt is slow, so the draws are made once.
function uniforms(state, count) {
  let position = BigInt(state);
  return Float64Array.from({ length: count }, () => {
    position = BigInt.asUintN(64, position + 0x9e3779b97f4a7c15n);
    let mixed = BigInt.asUintN(64, (position ^ (position >> 30n)) * 0xbf58476d1ce4e5b9n);
    mixed = BigInt.asUintN(64, (mixed ^ (mixed >> 27n)) * 0x94d049bb133111ebn);
    return Number((mixed ^ (mixed >> 31n)) >> 11n) * 2 ** -53;
  });
}

function argmin(values) {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] < values[best]) best = i;
  return best;
}

const nearest = (points, target) => points[argmin(points.map((point) => distance(point, target)))];

// As in Python, a range of zero counts as 1.
function extent(points) {
  const [low, high] = [[...points[0]], [...points[0]]];
  for (const point of points) {
    for (let j = 0; j < point.length; j++) {
      if (point[j] < low[j]) low[j] = point[j];
      if (point[j] > high[j]) high[j] = point[j];
    }
  }
  return { low, high, span: low.map((value, j) => high[j] - value || 1) };
}

const scaledGaps = (point, target, unit) => point.map((value, j) => (value - target[j]) / unit[j]);

// Algorithm 1, for k of 2 or more. It keeps the bounds of _kernels/idss.py, because they decide
// between equally close pairs. `draws` holds k uniform numbers, and one for each iteration.
function idss(points, k, draws, iterations = ITERATIONS) {
  const order = positions(points); // the members, then the rest
  if (points.length <= k) return order;
  const { low, span } = extent(points);
  const fetch = (place) => scaledGaps(points[order[place]], low, span);
  const swap = (i, j) => ([order[i], order[j]] = [order[j], order[i]]);
  for (let i = 0; i < k; i++) swap(i, i + Math.floor(draws[i] * (points.length - i)));
  const members = Array.from({ length: k }, (_, slot) => fetch(slot));
  const bounds = members.map((member, slot) =>
    Math.min(...members.slice(0, slot).map((other) => squared(other, member))),
  );
  const gapsFrom = (slot, skip) =>
    members.map((other, i) =>
      i === slot || i === skip ? Infinity : squared(other, members[slot]),
    );

  function closestPair() {
    for (;;) {
      const slot = argmin(bounds);
      const gaps = gapsFrom(slot, slot);
      const other = argmin(gaps);
      if (gaps[other] <= bounds[slot]) return [...[slot, other].sort(ascending), gaps[other]];
      bounds[slot] = gaps[other];
    }
  }

  let [first, second, uniformity] = closestPair();
  for (let t = 0; t < iterations; t++) {
    const drawn = k + Math.floor(draws[k + t] * (points.length - k));
    const newcomer = fetch(drawn);
    let [nCrowded, leaver, least] = [0, 0, Infinity];
    for (let slot = 0; slot < k && nCrowded < 2; slot++) {
      const gap = squared(members[slot], newcomer);
      if (gap < uniformity) [nCrowded, leaver] = [nCrowded + 1, slot];
      else if (gap < least) least = gap;
    }
    if (nCrowded > 1) continue;
    if (nCrowded === 0) {
      const room = (end, skip) => Math.min(squared(members[end], newcomer), ...gapsFrom(end, skip));
      leaver = room(first, second) <= room(second, first) ? first : second;
    }
    [members[leaver], bounds[leaver]] = [newcomer, least];
    swap(leaver, drawn);
    if (leaver === first || leaver === second) [first, second, uniformity] = closestPair();
  }
  return order.slice(0, k).sort(ascending);
}

// A float times 2 ** 1074, which is a whole number.
function exactly(value) {
  const [bits] = new BigUint64Array(Float64Array.of(Math.abs(value)).buffer);
  const [exponent, fraction] = [bits >> 52n, BigInt.asUintN(52, bits)];
  const size = exponent ? (fraction + (1n << 52n)) << (exponent - 1n) : fraction;
  return value < 0 ? -size : size;
}

function exactOrder(points, target, unit, worst) {
  const units = unit.map(exactly);
  const common = units.reduce((product, each) => product * each);
  const values = points.map((point) => {
    const gaps = point.map(
      (value, j) => (exactly(value) - exactly(target[j])) * (common / units[j]),
    );
    return worst
      ? gaps.reduce((a, b) => (a > b ? a : b))
      : gaps.reduce((sum, g) => sum + g * g, 0n);
  });
  return positions(points).sort((a, b) => (values[a] > values[b]) - (values[a] < values[b]));
}

// CarefulRuler of _inputs/distances.py, for values whose squares do not overflow.
function carefulRuler(points, scale, normalize) {
  const plain = { low: points[0].map(() => 0), span: scale ?? points[0].map(() => 1) };
  const { low, span: unit } = normalize ? extent(points) : plain;
  const map = (point) => scaledGaps(point, low, unit);

  function error(target, length) {
    const size = scale || normalize ? Math.max(...map(target).map(Math.abs)) : 0;
    return 2 ** -48 * (Math.abs(length) + size) + 1000 * Number.MIN_VALUE;
  }

  function between(point, target) {
    const mapped = normalize ? distance(map(point), map(target)) : 0;
    if (mapped >= 1e-9) return mapped;
    let sum = 0;
    for (let j = 0; j < point.length; j++) {
      const gap = (point[j] - target[j]) / unit[j];
      sum += gap * gap;
    }
    return sum > 1e-280 ? Math.sqrt(sum) : Math.hypot(...scaledGaps(point, target, unit));
  }

  // The `count` of `rows` with the least `values`, of which there is one for every point.
  function least(values, rows, count, target, worst) {
    if (count === 0 || count === rows.length) return rows.slice(0, count);
    const last = Float64Array.from(rows, (row) => values[row]).sort()[count - 1];
    const slack = error(target, last);
    const sure = rows.filter((row) => last - values[row] > slack);
    let close = rows.filter((row) => Math.abs(values[row] - last) <= slack);
    if (sure.length + close.length > count) {
      const isIdle = unit.map(
        (size, j) =>
          worst && close.every((row) => (points[row][j] - target[j]) / size < last - 2 * slack),
      );
      const tied = close.map((row) =>
        points[row].map((value, j) => (isIdle[j] ? points[close[0]][j] : value)),
      );
      const box = extent(tied);
      const blur = Math.max(8 * Math.sqrt(slack) * Math.sqrt(Math.abs(last) + slack), 1e6 * slack);
      if (Math.max(...scaledGaps(box.high, box.low, unit)) <= blur || Math.abs(last) < 1e-140) {
        close = exactOrder(tied, target, unit, worst).map((place) => close[place]);
      } else if (!scale) close.sort((a, b) => values[a] - values[b]);
    }
    return [...sure, ...close].slice(0, count);
  }

  function pool(rows) {
    const some = rows.map((row) => points[row]);
    const box = extent(some);
    const isBlurred = normalize && box.span.some((span, j) => span < 1e-8 * (box.low[j] - low[j]));
    if (!scale && !isBlurred) return normalize ? some.map(map) : some;
    const snapped = (share) => Math.floor(share * 2 ** 30 + 0.4142135623730951) / 2 ** 30;
    return some.map((point) => scaledGaps(point, box.low, box.span).map(snapped));
  }

  const margin = (target, radius) => (scale ? Math.min(error(target, radius), 1e-6 * radius) : 0);
  return { unit, between, least, pool, margin };
}

// Algorithm 2, on distinct, non-dominated rows.
function select(points, wish, k, radius, draws, options = {}) {
  const { scale, normalize, region = "closest", keepCenter, iterations } = options;
  const ruler = carefulRuler(points, scale, normalize);
  const all = positions(points);
  const worst = region === "achievement";
  const noWorse = (row) => points[row].every((value, j) => value <= wish[j]);
  const noBetter = (row) => points[row].every((value, j) => value >= wish[j]);
  let inside = worst ? all.filter(noWorse) : [];
  if (region === "dominance") {
    inside = all.filter((row) => noBetter(row) && !noWorse(row));
    if (!inside.length) inside = all.filter((row) => noWorse(row) && !noBetter(row));
  }
  const toWish = points.map((point) =>
    worst ? Math.max(...scaledGaps(point, wish, ruler.unit)) : ruler.between(point, wish),
  );
  const [center] = ruler.least(toWish, inside.length ? inside : all, 1, wish, worst);
  const reach = points.map((point) => ruler.between(point, points[center]));
  const nearestOf = (rows, count) => ruler.least(reach, rows, count, points[center], false);
  const edge = radius + ruler.margin(points[center], radius);
  if (region !== "dominance") inside = all.filter((row) => reach[row] <= edge);
  else if (keepCenter && !inside.length) inside = [center];

  const count = Math.min(k, points.length);
  let rows;
  if (inside.length >= k) {
    const thinned = () =>
      idss(ruler.pool(inside), k, draws, iterations).map((place) => inside[place]);
    rows = k > 1 ? thinned() : nearestOf(inside, 1);
    if (keepCenter) rows[rows.indexOf(nearestOf(rows, 1)[0])] = center;
  } else if (region === "dominance") {
    const taken = new Set(inside);
    rows = [
      ...inside,
      ...nearestOf(
        all.filter((row) => !taken.has(row)),
        count - inside.length,
      ),
    ];
  } else rows = nearestOf(all, count);
  return { rows: rows.sort(ascending), center, inside: inside.length };
}

function igdPlusC(points, front, refPoint, radius) {
  const center = nearest(front, refPoint);
  const targets = front.filter((point) => distance(point, center) < radius);
  const shortfall = (f, s) => Math.hypot(Math.max(f[0] - s[0], 0), Math.max(f[1] - s[1], 0));
  const gaps = targets.map((s) => Math.min(...points.map((f) => shortfall(f, s))));
  return gaps.reduce((sum, gap) => sum + gap) / gaps.length;
}
