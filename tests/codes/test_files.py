import io

import numpy as np
import pytest
from sage.all import GF, QQ, libgap, matrix
from support import PAPER_CHECKS, random_matrix_over, rows

from sage_fglm import TooLargeError, read_matrix

SMALL = rows("1101", "0110", "0001")
ALIST = "4 3\n2 3\n1 2 1 2\n3 2 1\n1 0\n1 2\n2 0\n1 3\n1 2 4\n2 3 0\n4 0 0\n"


@pytest.fixture
def read(tmp_path):
    def reader(content, field=2, name="matrix.txt", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_matrix(path, field, **options)

    return reader


@pytest.mark.parametrize(
    "text",
    [
        "1101\n0110\n0001",
        "110|1\n011|0\n000|1\n",
        "1 1 0 1\n0 1 1 0\n0 0 0 1\n",
        "1,1,0,1,\n0, 1, 1, 0\n,,,\n0,0,0,1\n",
        "sep=;\n1;1;0;1\n0;1;1;0\n0;0;0;1\n",
        "1\t1\t0\t1\t\t\n0\t1\t1\t0\n0\t0\t0\t1\n",
        '"c1","c2","c3","c4"\n"1","1","0","1"\n"0","1","1","0"\n"0","0","0","1"\n',
        "The [4, 1, 3] code, 2nd try\n=========\n\n# rows\n1101 // first\n\n0110 % x\n0001\n\n",
        "```text\n1101\n0110\n0001\n```\n",
        "1101\n#TODO! check this row\n0110\n0001 #NOTE?\n",
        "3 4\n1101\n0110\n0001\n",
        "[1 1|0 1]\n[---+---]\n[0 1|1 0]\n[0 0|0 1]\n",
        "[[1, 1, 0, 1], [0, 1, 1, 0], [0, 0, 0, 1]]",
        "H = matrix(GF(2), [\n    [1, 1, 0, 1],\n    [0, 1, 1, 0],\n    [0, 0, 0, 1],\n])\n",
        "[(1, 1, 0, 1), (0, 1, 1, 0),\n (0, 0, 0, 1)]",
        "H = [1 1 0 1; 0 1 1 0; 0 0 0 1];",
        "H = [1 1 0 1\n     0 1 1 0\n     0 0 0 1]",
        "[4, 3, 1] Linear Code over GF(2)\nGenerator matrix:\n"
        "[1 1 0\n    1]\n[0 1 1\n    0]\n[0 0 0\n    1]\n",
        "H := [ [ 1, 1, 0, 1 ], [ 0, 1, \\\n1, 0 ], [ 0, 0, 0, 1 ] ];",
        " 1 1 . 1\n . 1 1 .\n . . . 1\n",
        ALIST,
        "# by hand\n" + ALIST.replace(" 0", ""),
    ],
)
@pytest.mark.parametrize("saved", ["utf-8", "utf-8-sig crlf", "utf-16 crlf", "latin-1 cr"])
def test_forms_of_one_matrix(text, saved, read):
    encoding, _, ends = saved.partition(" ")
    text = ("# Gröbner\n" + text).replace("\n", {"": "\n", "crlf": "\r\n", "cr": "\r"}[ends])
    assert read(text.encode(encoding)) == SMALL


@pytest.mark.parametrize("q", [2, 3, 4, 7, 8, 9, 11, 16, 25, 251])
@pytest.mark.parametrize("shape", [(1, 5), (3, 2), (4, 45)])
def test_what_systems_print(q, shape, read, chance):
    field = GF(q)
    original = random_matrix_over(field, *shape, chance)
    symbols = np.array(
        [[a.to_integer() if field.degree() > 1 else int(a) for a in row] for row in original],
        np.uint8,
    )
    saved, display = (
        io.StringIO(),
        libgap.function_factory(
            'function(m) local s, out; s := ""; out := OutputTextString(s, true); PrintTo(out, m);'
            "CloseStream(out); return s; end"
        ),
    )
    np.savetxt(saved, symbols)
    texts = [original.str(), str(original.rows()), str(symbols), repr(symbols), saved.getvalue()]
    for text in *texts, display(original).sage():
        assert read(text, field) == original


def test_powers_of_the_generator(read):
    field = GF(16)
    a = field.gen()
    assert read("[  1   w w^2]\n[$.1   0 F.1^7]", field) == matrix([[1, a, a**2], [a, 0, a**7]])
    assert read("z = Z(4)\n 1 z^1\n . z^2", field) == matrix([[1, a**5], [0, a**10]])
    assert read("1 -1\n\u22121 0", 3) == rows("12", "20", q=3)
    other = GF(9, "i", modulus=[1, 0, 1])
    assert read("i 2*i + 1", other) == matrix([[other.gen(), 2 * other.gen() + 1]])
    with pytest.raises(ValueError, match=r"line 1.*ambiguous"):
        read("Z(9) Z(3)", other)


@pytest.mark.parametrize(
    ("text", "q", "cause"),
    [
        ("1101\n011\n0001", 2, "line 2: the row has 3 entries, but others have 4"),
        ("title\n110\n0110\n0001", 2, "line 2: the row has 3"),
        ("1 1 0\n0 2 1", 2, "line 2: the entry 2 is out of range"),
        ("1 1 0\n0 0.5 1", 2, "line 2: the entry 0.5 is not an integer"),
        ("1 x 0 1\n0 1 1 0", 2, "line 1: 'x' is not an element"),
        ("#DIV/0!,1,0,1\n0,1,1,0", 2, "line 1: '#DIV/0!' is not an element"),
        ("1,1,0,1\n#N/A,1,1,0\n0,0,0,1", 2, "line 2: '#N/A' is not an element"),
        ("1,1,0,#NAME?\n0,1,1,#REF!", 2, r"line 1: '#NAME\?' is not an element"),
        ("11O1\n0110", 2, "line 1: 'O' is not an element"),
        ("H = 1 1 0 1\n0 1 1 0", 2, "line 1.*title"),
        ("1 1 0\nsecond matrix\n0 1 1", 2, "line 2: 'second'"),
        ("1,,0,1\n0,1,,0", 2, "line 1: a cell is empty"),
        ("1011\n0110", 11, "line 1: 1011 is ambiguous"),
        ("10 11\n01 10", 2, "line [12]: (10|01) is ambiguous"),
        ("[[1, 0],\n [0, 1]", 2, "line 1: a bracket opens"),
        ("[1 0]\n0 1]", 2, "line 2"),
        ("[1 0]\n0 1\n[1 1]", 2, "line 2: some entries stand outside"),
        ("Z(4) Z(2)", 8, r"line 1: Z\(4\) is not an element"),
        ("", 2, "no line is a row"),
        ("just words", 2, "no line is a row"),
        ("PK\x03\x04\0\0", 2, "not a text file"),
        (ALIST[:-6], 2, "line 10: the alist ends"),
        (ALIST.replace("2 3 0", "2 4 0"), 2, "line 10: row 2 lists column 4"),
        (ALIST.replace("1 3\n", "1 9\n"), 2, "line 8: a row of column 4 is 9"),
        (ALIST + "1 2\n", 2, "line 12.*do not match"),
        ("2 2\n2 2\n2 2\n2 2\n1 2\n1 2\n1 2\n1 2", 3, "line 1.*ambiguous"),
    ],
)
def test_bad_files_name_the_line_and_the_cause(text, q, cause, read):
    with pytest.raises(ValueError, match=f"matrix.txt.*{cause}"):
        read(text, q)


def test_formats_fields_and_sizes(read):
    square = "2 2\n2 2\n2 2\n2 2\n1 2\n1 2\n1 2\n1 2"
    assert read(square, 3, format="text").nrows() == 8
    assert read(square, 3, "code.alist") == rows("11", "11", q=3)
    with pytest.raises(ValueError, match="alist ends"):
        read("99999999999 99999999999\n3 3\n", 2, "code.alist")
    with pytest.raises(ValueError, match="finite field"):
        read("1 0", QQ)
    with pytest.raises(TooLargeError, match="size_limit"):
        read(PAPER_CHECKS.str(), size_limit=10)
