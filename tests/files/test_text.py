"""One table, saved in the many ways that people save it, must read the same."""

import bz2
import csv
import gzip
import io
import lzma
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefcore.files import read_solutions

CLEAN = "name,cost,mass\nAnné,1234.5,0.25\nb c,-12.25,3.5\nd,100,2\n"
BARE = "1234.5 0.25\n-12.25 3.5\n100 2\n"
F = [[1234.5, 0.25], [-12.25, 3.5], [100, 2]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
HEAD, BODY = CLEAN.split("\n", 1)


def read(content, *args, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_solutions(io.BytesIO(data), *args, **options)


def written(solutions, rows=None):
    output = io.BytesIO()
    solutions.write(output, rows)
    return output.getvalue().decode()


WITH_HEADER = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "padded": CLEAN.replace(",", ", "),
    "spaces and quotes": CLEAN.replace("b c", '"b c"').replace(",", "   "),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators in rows": HEAD + "\n" + BODY.replace("\n", ",\n"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,\n  \n"),
    "comments": "# it's \"odd, 1, 2\n" + CLEAN.replace("\n", "\n# next\n"),
    "title": "Results of run 3, May 2024\n\n" + CLEAN,
    "padded title": "Results,,\n,,\n" + CLEAN,
    "settings": "Seed,42,\nRuns,31\n" + CLEAN,
    "group names": "About,Values,\n" + CLEAN,
    "units": HEAD + "\n,[EUR],kg\n" + BODY,
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "joined files": CLEAN.replace("d,100", HEAD + "\nd,100"),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "bzip2": bz2.compress(CLEAN.encode()),
    "percent comments": "% run 7, of 31\n% a, b, c\n" + CLEAN.replace("\n", "\n% next\n"),
    "xz": lzma.compress(CLEAN.encode("utf-16")),
}
WITHOUT_HEADER = {
    "spaces": BARE,
    "jmetal": BARE.replace(" ", ","),
    "jmetalpy": BARE.replace("\n", " \n"),
    "trailing tabs": BARE.replace(" ", "\t").replace("\n", "\t\n"),
    "trailing semicolons": BARE.replace(" ", ";").replace("\n", ";\n"),
    "aligned": "  1234.5\t0.25\n  -12.25 \t\t3.5\n  100      2\n",
    "moocore sets": "# set 1\n" + BARE.replace("3.5\n", "3.5\n\n\n# set 2\n"),
    "remarks": BARE.replace("3.5", "3.5  # the best, by far"),
    "title": "The final front\nof run 7 today\n" + BARE,
    "saved by a spreadsheet as one column": "sep=,\nResults,\n,\n" + BARE.replace("\n", ",\n"),
    "quoted as one column": "".join(f'"{line}"\n' for line in BARE.splitlines()),
    "matlab comments": "% run = 7\n% cost mass\n" + BARE + "% 3 rows\n",
    "savetxt": "# cost mass\n" + BARE,
}
OTHER_SPELLINGS = {
    "decimal comma": GERMAN,
    "decimal comma and tabs": GERMAN.replace(";", "\t"),
    "decimal comma and spaces": BARE.replace(".", ","),
    "decimal comma, no header": BARE.replace(".", ",").replace(" ", ";"),
    "quoted decimal comma": '"1234,5","0,25"\n"-12,25","3,5"\n100,2\n',
    "thousands points": GERMAN.replace("1234", "1.234"),
    "thousands spaces": GERMAN.replace("1234", "1\u00a0234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "dollars": 'a,b\n"$1,234.50",25e-2%\n-$12.25,3.5%\n$100,2 %\n',
    "accounting": 'a,b\n" $1,234.50 ",0.25\n($12.25),3.5\n$ 100,2\n',
    "euros": "a;b\n1.234,50 €;0,25%\n-12,25 €;3,5%\n100 €;2%\n",
    "amounts with no header": "EUR 1234.5;0.25%\nEUR -12.25;3.5%\nEUR 100;2%\n",
    "minus sign": CLEAN.replace("-", "−"),
    "fortran": BARE.replace("1234.5", "1.2345D+03"),
    "pandas index": ",cost,mass\n0,1234.5,0.25\n1,-12.25,3.5\n2,100,2\n",
    "pandas bare array": ",0,1\n0,1234.5,0.25\n1,-12.25,3.5\n2,100,2\n",
    "r table": '"cost" "mass"\n"1" 1234.5 0.25\n"2" -12.25 3.5\n"3" 100 2\n',
    "numbered objectives": "x1,f2,f1\n7,0.25,1234.5\n8,3.5,-12.25\n9,2,100\n",
    "blank note left off": "cost,mass,note\n1234.5,0.25\n-12.25,3.5,fine\n100,2\n",
}


@pytest.mark.parametrize("form", WITH_HEADER)
def test_forms_with_a_header_give_the_clean_file(form):
    solutions = read(WITH_HEADER[form], n_obj=2)
    assert solutions.F.tolist() == F
    assert written(solutions) == CLEAN


@pytest.mark.parametrize("form", WITHOUT_HEADER)
def test_forms_without_a_header_give_the_same_rows_and_no_header(form):
    solutions = read(WITHOUT_HEADER[form], n_obj=2)
    assert solutions.F.tolist() == F
    assert written(solutions) == BARE.replace(" ", ",")


@pytest.mark.parametrize("form", OTHER_SPELLINGS)
def test_other_spellings_give_the_same_values(form):
    assert read(OTHER_SPELLINGS[form], n_obj=2).F.tolist() == F


@pytest.mark.parametrize(
    ("content", "flag", "settled", "expected"),
    [
        ("a;b\n1,234;2,500\n", "--decimal", {"decimal": "comma"}, [[1.234, 2.5]]),
        ("a;b\n1,234;2,500\n", "--decimal", {"decimal": "point"}, [[1234, 2500]]),
        ("0,1\n0.5,0.5\n", "--header", {"header": True}, [[0.5, 0.5]]),
        ("0,1\n0.5,0.5\n", "--no-header", {"header": False}, [[0, 1], [0.5, 0.5]]),
        ("a,b,c\n1,2,3\n", "--objectives", {"objectives": "C,1"}, [[3, 1]]),
        ("id,cost\n1,2.5\n2,3.5\n", "--objectives", {"objectives": [1, 2]}, [[1, 2.5], [2, 3.5]]),
        ("1.5|2\n3|4\n", "--delimiter", {"delimiter": "|"}, [[1.5, 2], [3, 4]]),
        ("#a,1,2\n#b,3,4\n", "--no-comments", {"comments": False}, [[1, 2], [3, 4]]),
        ("1 2 3 4\n5 6\n7 8\n", "--skip-rows", {"skip_rows": 1}, [[5, 6], [7, 8]]),
        ("名、,1,2\n".encode("cp932"), "--encoding", {"encoding": "cp932"}, [[1, 2]]),
        ("n,a,b\nx,1,2\nTotal,1,2\n", "--drop-invalid", {"drop_invalid": True}, [[1, 2]]),
    ],
)
def test_doubt_names_the_flag_that_settles_it(content, flag, settled, expected):
    with pytest.raises(ValueError, match=flag):
        read(content, n_obj=2)
    assert read(content, n_obj=2, **settled).F.tolist() == expected


@pytest.mark.parametrize(
    "cell", ["", "nan", "NaN", "inf", "-Infinity", "1e999", "#N/A", "n/a", "1_0"]
)
@pytest.mark.parametrize("position", [0, 1, 3])
@pytest.mark.parametrize("top", ["", "# note\n\ncost,mass\n"])
def test_an_invalid_objective_is_refused_with_its_line(cell, position, top):
    lines = BARE.replace(" ", ",").splitlines(keepends=True)
    lines.insert(position, f"{cell},7.5\n")
    content, line = top + "".join(lines), top.count("\n") + position + 1
    with pytest.raises(ValueError, match=rf"line {line}\b.*--drop-invalid"):
        read(content)
    kept = read(content, drop_invalid=True)
    assert (kept.F.tolist(), kept.n_read) == (F, 4)
    assert kept.notes == (f"Left out: 1 row invalid (the first is line {line}).",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("nan nan\n" + BARE, "line 1:"),
        (HEAD + "\nz,failed,failed\n" + BODY, "line 2:"),
        (HEAD + "\nz,-,-\n" + BODY, "line 2:"),
        ("7.5\n" + BARE, "line 1 has only 1 of 2"),
        (BARE + "7.5", "line 4 has only 1 of 2"),
        (CLEAN + "e,1,5,2\n", "line 5 has 4 cells"),
        ("cost,mass\n1,5,2,5\n3,5,4,5\n", "line 2 has 4 cells.*decimal comma"),
        (CLEAN.replace("b c", '"b c'), "quote opens on line 3"),
        (CLEAN.replace("b c", '"b c').replace("d,", '"d",'), "quote opens on line 3"),
        ("a;b\n0,5;1\n0.5;2\n", "line 3 holds '0.5'.*decimal comma"),
        ("", "empty"),
        (HEAD, "no numbers"),
        ('{"F": [[1, 2]', "JSON.*line 1"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut short"),
    ],
)
def test_damage_is_never_read_past(content, message):
    with pytest.raises(ValueError, match=message):
        read(content, n_obj=2)


def test_what_is_assumed_is_said():
    assert "Windows-1252" in read(CLEAN.encode("cp1252")).notes[0]
    assert "decimal comma" in read(GERMAN).notes[0]
    assert "line 1" in read("Results\n" + CLEAN).notes[0]
    assert "line 5" in read(CLEAN + "#e,1,2\n").notes[0]
    assert "--header" in read("0,1\n1,0\n").notes[0]
    assert "--header" in read("name,2030,2050\n" + "a,1.5,2.5\n" * 9).notes[0]
    assert read(CLEAN).notes == ()


@pytest.mark.parametrize("sep", ", ")
def test_a_front_that_begins_at_0_1_keeps_that_point(sep):
    assert len(read("0,1\n0.001,0.968\n0.5,0.29\n".replace(",", sep))) == 3
    with pytest.raises(ValueError, match="--header"):
        read("0,1\n4280,10231\n4238,10999\n".replace(",", sep))


def test_a_late_remark_beside_the_table_is_kept():
    solutions = read("a,b,\n" + "1,2,\n" * 600 + "3,4,check this\n")
    assert written(solutions, [600]) == "a,b,\n3,4,check this\n"
    with pytest.raises(ValueError, match="line 602 has 3 cells"):
        read("a,b,\n" + "1,2,\n" * 600 + "3,5,4,\n")


def test_a_late_decimal_comma_is_found():
    solutions = read("1;2\n" * 5000 + "0,5;3\n")
    assert solutions.F[-1].tolist() == [0.5, 3]


def test_lines_are_counted_across_quoted_line_breaks():
    solutions = read('name,a,b\n"x\n# y\n\nz",1,2\nw,3,4\n')
    assert solutions.lines.tolist() == [2, 6]
    assert written(solutions, [1, 0]) == 'name,a,b\nw,3,4\n"x\n# y\n\nz",1,2\n'


@pytest.mark.parametrize(
    ("content", "objectives", "expected"),
    [
        ("Cost ,MASS\n1,2\n", "mass, cost", [2, 1]),
        ("a,A,b\n1,2,3\n", "A,a", [2, 1]),
        ('"a, b",c,d\n1,2,3\n', '"a, b",d', [1, 3]),
        ("# x cost mass\n1 2 3\n", "cost,mass", [2, 3]),
        ("#,cost,mass\n1,2,3\n", "cost,mass", [2, 3]),
        (",0,1\n0,2.5,3.5\n", "0,1", [2.5, 3.5]),
    ],
)
def test_columns_by_name(content, objectives, expected):
    assert read(content, objectives).F.tolist() == [expected]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objectives": "cost,weight"}, "'weight'.*2 'cost', 3 'mass'"),
        ({"objectives": "0,1"}, "numbered from 1"),
        ({"objectives": "2,cost"}, "twice"),
        ({"objectives": "name,cost"}, "line 2.*'Anné'"),
        ({"maximize": "1"}, "not an objective"),
        ({"n_obj": 3}, "3 objectives are expected"),
        ({"encoding": "klingon"}, "not known"),
    ],
)
def test_mistakes_in_the_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        read(CLEAN, **options)


@given(
    values=st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2), min_size=1),
    label=st.text('ab é#,;\t"\n\r=', max_size=8),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_whatever_the_csv_module_writes_comes_back(values, label, delimiter, encoding):
    rows = [["name", "a", "b"], *([f"x{label}", repr(a), repr(b)] for a, b in values)]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    solutions = read(text.getvalue().encode(encoding))
    np.testing.assert_array_equal(solutions.F, values)
    assert list(csv.reader(io.StringIO(written(solutions), newline=""))) == rows


@given(st.text('01.,; \t\n"#e-a', max_size=30), st.booleans())
def test_any_text_is_read_or_refused_cleanly(text, drop_invalid):
    try:
        solutions = read("1,2\n" * drop_invalid + text, drop_invalid=drop_invalid)
    except ValueError as error:
        assert str(error).startswith("The input: ") and str(error).endswith(".")
    else:
        assert np.isfinite(solutions.F).all() and len(solutions.to_frame()) == len(solutions)


def test_amounts_keep_their_face_value_and_are_written_as_they_came(tmp_path):
    content = 'cost,share\n"$1,200",93%\n$950,7%\n'
    solutions = read(content)
    assert solutions.F.tolist() == [[1200, 93], [950, 7]]
    assert "'93%' is 93." in solutions.notes[1]
    assert written(solutions) == content
    assert solutions.to_frame().share.tolist() == ["93%", "7%"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n$5,1\n€4,2\n", r"'a' mixes units: '\$5' on line 2 and '€4' on line 3"),
        ("a,b\n0.85,1\n93%,2\n", "'a' mixes units"),
        ("a,b\n" + "$5,1\n" * 3000 + "£4,2\n", "line 3002"),
        ("a;b\n1.200 €;1\n950 €;2\n", "point in '1.200 €'.*--decimal"),
        ("a,b\n$5,1\n$5%,2\n", "line 3"),
        ("a,b\n$5,1\n-$-5,2\n", "line 3"),
        ("a,b\n$5,1\n$5k,2\n", "line 3"),
    ],
    ids=range(7),
)
def test_amounts_that_cannot_be_compared_are_refused(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_amounts_beside_enough_plain_numbers_are_not_taken_in_silence():
    with pytest.warns(UserWarning, match="3 'share'.*--objectives"):
        assert read("a,b,share\n1,2,5%\n", n_obj=2).objectives == ("a", "b")


@pytest.mark.parametrize(
    "top",
    [
        "5%,95%\n",
        "% yield,95%\n",
        "% yield,cost\n",
        "Results\n%yield,cost\n",
        "% yield,cost\n[%],[EUR]\n",
    ],
)
def test_a_percent_sign_in_a_header_leaves_it_a_header(top):
    solutions = read(top + "1.5,2\n3,4\n5,6\n")
    assert solutions.F.tolist() == [[1.5, 2], [3, 4], [5, 6]]
    assert ",".join(solutions.objectives) in top
    assert read("\t% yield\tcost\n0\t1.5\t2\n").objectives == ("% yield", "cost")


@pytest.mark.parametrize("comments", ["# ", "% "])
@pytest.mark.parametrize("delimiter", ", ")
@pytest.mark.parametrize("header", ["width,cost,mass", "width cost mass", "width, cost, mass"])
def test_the_header_of_savetxt_names_the_objectives(header, delimiter, comments):
    file = io.BytesIO()
    np.savetxt(file, [[0.1, 1, 5]], "%g", delimiter, header=header, comments=comments)
    solutions = read(file.getvalue(), "cost,mass")
    assert (solutions.objectives, solutions.F.tolist()) == (("cost", "mass"), [[1, 5]])


def test_a_header_in_a_comment_is_not_written():
    assert read("Results,,\n# width,cost,mass,\n0.1,1,5,\n", "cost,mass").F.tolist() == [[1, 5]]
    assert written(read("# width,cost,mass\n0.1,1.0,5.0\n", "cost,mass")) == "0.1,1.0,5.0\n"


def test_digits_that_are_a_name_and_a_position():
    content = ",0,1,2\n0,1.0,5.0,0.7\n1,2.0,4.0,0.8\n"
    with pytest.warns(UserWarning, match="2 is both.*column '0'.*name:2.*position:2"):
        assert read(content, n_obj=3, maximize="2").maximize == (True, False, False)
    with warnings.catch_warnings(action="error"):
        assert read(content, n_obj=3, maximize="name:2").maximize == (False, False, True)
        assert read(content, n_obj=3, maximize="position:2").maximize == (True, False, False)
        assert read(content, "name:1,name:2", where="'2' > 0.75").F.tolist() == [[4, 0.8]]
        assert read("1,2\n3.5,4.5\n", "2,1", header=True).F.tolist() == [[4.5, 3.5]]


@pytest.mark.parametrize(
    ("top", "names"),
    [
        (",cost,cost,mass\n,mean,std,mean\n", ",cost_mean,cost_std,mass_mean"),
        (",cost,cost,mass\n,mean,std,mean\ndesign,,,\n", "design,cost_mean,cost_std,mass_mean"),
        (",cost,,mass\n,mean,std,mean\n", ",cost_mean,cost_std,mass_mean"),
        ("Results\nname,goals,,note\n,cost,mass,\n", "name,goals_cost,goals_mass,note"),
        (",F,X,F\n,1.0,0.0,0.0\n", ",F_1,X_0,F_0"),
        (",F,F,X\n,0,1,0\n", ",F_0,F_1,X_0"),
        ("about,goals,goals,x\nname,cost,mass,width\n", "name,cost,mass,width"),
        ("Author,Ada,,\n,cost,mass,width\n", ",cost,mass,width"),
    ],
)
def test_two_header_rows_are_joined_where_each_needs_the_other(top, names):
    assert written(read(top + "a,1.5,2,3\nb,4,5,6\n", "2,3")) == names + "\na,1.5,2,3\nb,4,5,6\n"


def test_the_lower_header_row_names_columns_too():
    assert read("name,goals,,x\n,cost,mass,\na,1,2,3\n", "mass,cost").F.tolist() == [[2, 1]]


def test_a_repeated_name_does_not_make_the_first_solution_a_header():
    assert read("f,f\n0,1\n0.5,0.5\n1,0\n").F.tolist() == [[0, 1], [0.5, 0.5], [1, 0]]
    assert len(read("name,f,f\na,0,1\nb,1,0\n")) == 2
    assert len(read("name,f,f,note\na,0,1,\nb,1,0,fine\n")) == 2
