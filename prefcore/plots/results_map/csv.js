// The numbers in both charts as a CSV file.

const CSV_COLUMNS = [...MENUS, "algorithm", "pop_size", "mean", "low", "high"];
const SCORES = ["mean", "low", "high"];

function csvField(point, column) {
  const value = point[column];
  if (typeof value === "string") return csvText(value);
  if (value === null || Number.isNaN(value)) return "";
  // A spreadsheet would take -inf for a formula.
  if (!Number.isFinite(value)) return value > 0 ? "inf" : "'-inf";
  // Scores are stored in single precision, so further digits would be noise.
  return SCORES.includes(column) ? Number(value.toPrecision(7)) : value;
}

function saveCsv({ chosen, curves }) {
  const rows = listedPoints(curves).map((point) => CSV_COLUMNS.map((key) => csvField(point, key)));
  const name = ["results", ...MENUS.map((key) => chosen[key])].join("-");
  saveRows(`${name}.csv`, [CSV_COLUMNS, ...rows]);
}
