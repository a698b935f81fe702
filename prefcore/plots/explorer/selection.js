// prefcore's idss, select and igd_plus_c for two objectives. Given the same random stream they
// return the same rows as the Python, which tests/book/built/test_explorer.py holds them to.

const ITERATIONS = 10000;

const squared = (a, b) => (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]);
const distance = (a, b) => Math.sqrt(squared(a, b));
const ascending = (a, b) => a - b;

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

function nearest(points, target) {
  let best = 0;
  points.forEach((point, row) => {
    if (distance(point, target) < distance(points[best], target)) best = row;
  });
  return points[best];
}

function inUnitSquare(points) {
  const low = [0, 1].map((j) => Math.min(...points.map((point) => point[j])));
  const span = [0, 1].map((j) => Math.max(...points.map((point) => point[j])) - low[j] || 1);
  return points.map((point) => point.map((value, j) => (value - low[j]) / span[j]));
}

function closestPair(members) {
  let pair = { level: Infinity };
  for (let first = 0; first < members.length; first++) {
    for (let second = first + 1; second < members.length; second++) {
      const level = squared(members[first], members[second]);
      if (level < pair.level) pair = { first, second, level };
    }
  }
  return pair;
}

// Algorithm 1, for k of 2 or more. `draws` holds at least k + ITERATIONS uniform numbers.
function idss(points, k, draws) {
  const order = points.map((_, row) => row); // the members, then the rest
  if (points.length <= k) return order;
  const pool = inUnitSquare(points);
  const swap = (i, j) => ([order[i], order[j]] = [order[j], order[i]]);
  for (let i = 0; i < k; i++) swap(i, i + Math.floor(draws[i] * (pool.length - i)));
  const members = order.slice(0, k).map((row) => pool[row]);
  let pair = closestPair(members);

  for (let t = 0; t < ITERATIONS; t++) {
    const drawn = k + Math.floor(draws[k + t] * (pool.length - k));
    const newcomer = pool[order[drawn]];
    const crowded = members.filter((member) => squared(member, newcomer) < pair.level);
    if (crowded.length > 1) continue;
    let leaver = members.indexOf(crowded[0]);
    if (crowded.length === 0) {
      const others = members.filter((_, slot) => slot !== pair.first && slot !== pair.second);
      const room = (end) => Math.min(...[newcomer, ...others].map((p) => squared(p, members[end])));
      leaver = room(pair.first) <= room(pair.second) ? pair.first : pair.second;
    }
    members[leaver] = newcomer;
    swap(leaver, drawn);
    if (leaver === pair.first || leaver === pair.second) pair = closestPair(members);
  }
  return order.slice(0, k).sort(ascending);
}

// Algorithm 2.
function select(archive, refPoint, k, radius, draws) {
  const center = nearest(archive, refPoint);
  const reach = archive.map((point) => distance(point, center));
  const all = archive.map((_, row) => row);
  const inside = all.filter((row) => reach[row] <= radius);
  const rows =
    inside.length > k
      ? idss(inside.map((row) => archive[row]), k, draws).map((position) => inside[position])
      : all.sort((a, b) => reach[a] - reach[b]).slice(0, k).sort(ascending);
  return { rows, center, inside: inside.length };
}

function igdPlusC(points, front, refPoint, radius) {
  const center = nearest(front, refPoint);
  const targets = front.filter((point) => distance(point, center) < radius);
  const shortfall = (f, s) => Math.hypot(Math.max(f[0] - s[0], 0), Math.max(f[1] - s[1], 0));
  const gaps = targets.map((s) => Math.min(...points.map((f) => shortfall(f, s))));
  return gaps.reduce((sum, gap) => sum + gap) / gaps.length;
}
