"""Formats that are not read, each with the way to convert it."""

import re

# These are told by their first bytes alone.
_CERTAIN = {
    rb"\xd0\xcf\x11\xe0": (
        "an old (.xls) or password-protected workbook",
        "Save it as a plain .xlsx or .csv.",
    ),
    rb"MATLAB 7\.3": ("a MATLAB 7.3 file", "In MATLAB, save it again with the option '-v7'."),
    rb"\x89HDF": ("an HDF5 file", "Load it with h5py or pandas.read_hdf, and save it as .csv."),
    rb"CDF[\x01\x02\x05]": ("a NetCDF file", "Load it with xarray, and save it as .csv."),
    rb"SQLite format 3\0": (
        "an SQLite database",
        "Export the table as .csv. For Optuna, save study.trials_dataframe() with to_csv.",
    ),
    rb"\x80[\x02-\x05]": (
        "a Python pickle, which could run code when it is loaded",
        "If you trust it, load it in Python and save the values with numpy.savez(file, F=F).",
    ),
    rb"ARROW1\0|FEA1\0": (
        "a Feather file",
        "Load it with pandas.read_feather, and use to_parquet.",
    ),
    rb"RD[XA][23]\n|X\n\0\0\0": ("an R data file", "In R, load it and use write.csv."),
    rb"\x28\xb5\x2f\xfd": ("compressed with Zstandard", "Unpack it with `zstd -d`."),
    rb"7z\xbc\xaf": ("a 7-Zip archive", "Unpack it first."),
    rb"Rar!\x1a": ("a RAR archive", "Unpack it first."),
    rb".{257}ustar[\0 ]": ("a tar archive", "Unpack it with `tar -xf`."),
    rb"PK\x03\x04.{26}mimetype.{0,40}opendocument": (
        "an OpenDocument file (.ods)",
        "Save it as .xlsx or .csv.",
    ),
    rb"%PDF-": ("a PDF document", "Copy its table into a spreadsheet, and save that as .csv."),
    rb"\x89PNG|\xff\xd8\xff": ("an image", "Give the file of numbers that it was drawn from."),
    rb"\s*\+-[-+]+\r?\n\| +number \|": ("the table that Optuna's command prints", "Add `-f json`."),
    rb"# Created by Octave.*\n# name: .*\n# name: ": (
        "Octave's text format, with several variables",
        "In Octave, save it again with the option '-v7'.",
    ),
    rb"(---\s+)?- [\w:]+:\s[^\n]*\n {2}|(---\s+)?- - \S+\s*\n {2}- ": (
        "YAML",
        "Convert it to JSON. If Optuna's command wrote it, use `-f json`.",
    ),
}
# These are named only after reading them as a table has failed.
_LIKELY = {
    rb"\s*<(\?xml|!DOCTYPE|html|table)": (
        "XML or HTML",
        "Load it with pandas.read_xml or pandas.read_html, and save it with to_csv.",
    ),
    rb"\s*\+-[-+]+\r?\n\|": ("a table drawn with lines", "Save it as .csv."),
    rb"\s*\|[^\n]*\n\|[-:| ]+\r?\n": ("a Markdown table", "Save it as .csv."),
    rb"(---\s+)?(\w+:[^\n]*\n)+ *(- |\w+:\s)[^,;\t]*$": ("YAML", "Convert it to JSON."),
    rb".{0,400}\\begin\{tabular": ("a LaTeX table", "Save it as .csv."),
}


def refuse_by_name(data: bytes, *, as_last_resort: bool = False) -> None:
    """Raise an error that names the format, if it is one of those above."""
    head = data[: 2**10 if as_last_resort else 2**20].removeprefix(b"\xef\xbb\xbf")
    for pattern, (name, advice) in (_LIKELY if as_last_resort else _CERTAIN).items():
        if re.match(pattern, head, re.DOTALL):
            raise ValueError(f"it is {name}, and is not read. {advice}")
