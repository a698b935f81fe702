// Numbers as people read them, and the command that repeats the picks.

const tidy = (value) => Number(value.toPrecision(14)); // 0.3, not 0.30000000000000004

// A power of ten that cuts a range into 100 to 1,000 parts.
const stepOf = (range) => 10 ** (Math.floor(Math.log10(range)) - 2);

const FORMATS = new Map(); // making one takes longer than a whole selection
function formatted(value, options) {
  const key = JSON.stringify(options);
  if (!FORMATS.has(key)) FORMATS.set(key, new Intl.NumberFormat("en", options));
  return FORMATS.get(key).format(value + 0);
}

function significant(value, digits) {
  const isExtreme = value !== 0 && (Math.abs(value) < 1e-6 || Math.abs(value) >= 1e15);
  return formatted(value, {
    maximumSignificantDigits: digits,
    notation: isExtreme ? "scientific" : "standard",
  });
}

function toStep(value, step) {
  const decimals = Math.max(0, Math.round(-Math.log10(step)));
  if (decimals > 8 || Math.abs(value) >= 1e15) return significant(value, 5);
  return formatted(value, { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

// Print a column to this step: finely enough to tell its values apart, and without idle zeros.
function stepFor(values, coarse) {
  const spread = Math.max(...values) - Math.min(...values);
  let step = spread > 0 ? Math.max(Math.min(coarse, 10 * stepOf(spread)), coarse / 1e6) : coarse;
  while (step < 1 && values.every((value) => Number.isInteger(tidy(value / (10 * step)))))
    step *= 10;
  return step;
}

// Other numbers may be codes or years, so whole ones stay as they are.
const cellText = (cell) =>
  typeof cell === "number" && !Number.isInteger(cell)
    ? significant(cell, cell < 1e4 ? 4 : 7)
    : `${cell ?? ""}`;

const counted = (count, noun) => `${significant(count, 9)} ${noun}${count === 1 ? "" : "s"}`;

function commandFor(data, state) {
  const all = positions(data.keys);
  const wished = all.filter((j) => state.wish[j] !== null);
  const limited = all.filter((j) => state.limits[j] !== null);
  const maximized = data.keys.filter((_, j) => data.signs[j] < 0);
  const comparison = (j) => (data.signs[j] > 0 ? "<=" : ">=");
  const hasTolerances = state.scale && state.radius === 1;
  const choices = {
    radius: hasTolerances ? state.scale : state.radius,
    scale: hasTolerances ? null : state.scale,
    normalize: state.normalize,
    region: state.region !== "closest" && state.region,
    keep_center: state.keepCenter,
    keep_ties: data.keepTies,
    seed: data.seed || null,
    iterations: data.iterations !== ITERATIONS && data.iterations,
  };
  const given = Object.entries(choices).filter(([, value]) => value !== null && value !== false);
  if (data.is_python) {
    const dict = (values, some) =>
      `{${some.map((j) => `${data.keys[j]}: ${values[j] ?? "None"}`).join(", ")}}`;
    const literal = (value) =>
      Array.isArray(value) ? dict(value, wished) : value === true ? "True" : JSON.stringify(value);
    const limits = limited.map(
      (j) => `(table[${data.keys[j]}] ${comparison(j)} ${state.limits[j]})`,
    );
    const words = [
      dict(state.wish, all),
      `k=${state.k}`,
      ...given.map(([name, value]) => `${name}=${literal(value)}`),
    ];
    if (maximized.length)
      words.push(`maximize={${maximized.map((key) => `${key}: True`).join(", ")}}`);
    const kept = limits.length ? `table[${limits.join(" & ")}]` : "table";
    return `${data.command}kept = ${kept}\npicks = kept.iloc[pc.select(kept, ${words.join(", ")})]`;
  }
  const named = (values) => `"${wished.map((j) => `${data.keys[j]}=${values[j]}`).join(",")}"`;
  const flag = ([name, value]) =>
    `--${name.replace("_", "-")}${value === true ? "" : ` ${Array.isArray(value) ? named(value) : value}`}`;
  // Beside decimal commas, 1.234 could be read as 1234, and 1.2340 cannot.
  const bound = (j) => `${state.limits[j]}`.replace(/\.\d{3}(?!\d)/, "$&0");
  return [
    data.command,
    `--objectives "${data.keys.join(",")}"`,
    ...(maximized.length ? [`--maximize "${maximized.join(",")}"`] : []),
    `--ref ${named(state.wish)} -k ${state.k}`,
    ...given.map(flag),
    ...limited.map((j) => `--where "${data.keys[j]} ${comparison(j)} ${bound(j)}"`),
  ].join(" ");
}
