// Files that a page hands to its reader.

// What a spreadsheet would run as a formula, or read as a number or a date in digits.
const NOT_TEXT = /^\s*[=+\-@].|^[\t\r]|^[\d.][\d\s.,:/%eE+-]*$/s;

const csvText = (text) => `"${(NOT_TEXT.test(text) ? `'${text}` : text).replaceAll('"', '""')}"`;

function saveFile(name, type, text) {
  const link = document.createElement("a");
  // Without the byte order mark, Excel does not read a file as UTF-8.
  link.href = URL.createObjectURL(new Blob(["\ufeff", text], { type }));
  link.download = name.replace(/[^\p{L}\p{N}._-]/gu, "");
  link.click();
  // The browser may ask where to save before it reads the file.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

const saveRows = (name, rows) =>
  saveFile(name, "text/csv", rows.map((row) => `${row.join(",")}\r\n`).join(""));
