import io
from itertools import product

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from sage.all import GF, QQ, Zmod, libgap, matrix, polygen
from support import PAPER_CHECKS, random_matrix_over, rows

from sage_fglm import TooLargeError, read_matrix

SMALL = rows("1101", "0110", "0001")
ALIST = "4 3\n2 3\n1 2 1 2\n3 2 1\n1 0\n1 2\n2 0\n1 3\n1 2 4\n2 3 0\n4 0 0\n"
MARKET = "%%MatrixMarket matrix coordinate integer general\n"
ONES = "1 1 1\n1 2 1\n1 4 1\n2 2 1\n2 3 1\n3 4 1\n"
# The matrix with the rows (1, 2, 0) and (0, 3, 1).
VALUED_ALIST = "3 2 {q}\n2 2\n1 2 1\n2 2\n1 1 0 0\n1 2 2 3\n2 1 0 0\n1 1 2 2\n2 3 3 1\n"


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
        MARKET + "% Field: GF(2)\n\n% a note\n3 4 6\n" + ONES,
        MARKET.replace("integer", "pattern") + "3 4 6\n" + ONES.replace(" 1\n", "\n"),
        "array([[1, 1, 0, 1],\n   [0, 1, 1, 0],\n   [0, 0, 0, 1]],\n      dtype=uint8)",
        str(np.array([[1, 1, 0, 1], [0, 1, 1, 0], [0, 0, 0, 1]], bool)),
        "H =\n\n  Columns 1 through 3\n\n 1 1 0\n 0 1 1\n 0 0 0\n\n  Column 4\n\n 1\n 0\n 1\n",
        " Columns 1 and 2:\n 1 1\n 0 1\n 0 0\n Columns 3 and 4:\n 0 1\n 1 0\n 0 1\n",
        "Matrix(GF(2),3,4,[1,1,0,1,0,1,1,0,0,0,0,1])",
        "F := GF(2);\nH := Matrix(F, 3, 4, \\[ 1, 1, 0, 1, 0, 1, 1,\n 0, 0, 0, 0, 1 ]);",
        "H := Matrix(GF(2), 4, [1,1,0,1, 0,1,1,0, 0,0,0,1]);",
        "H := KMatrixSpace(GF(2), 3, 4) ! [1,1,0,1,\n0,1,1,0,\n0,0,0,1];",
        "H = matrix(GF(2), 3, [1,1,0,1, 0,1,1,0, 0,0,0,1])",
        "matrix(GF(2), 3, 4, [[1,1,0,1], [0,1,1,0], [0,0,0,1]])",
        "0,1,2,3\n1,1,0,1\n0,1,1,0\n0,0,0,1\n",
        "0,1,1,0,1\n1,0,1,1,0\n2,0,0,0,1\n",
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
    for text in original.str(), str(original.rows()), display(original).sage():
        assert read(text, field) == original
    for text in str(symbols), repr(symbols), saved.getvalue():
        assert read(text, field, symbols="numbers" if field.degree() > 1 else None) == original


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
        ("1,1,0\n0,12,1", 7, "line 2: the entry 12 is out of range"),
        ("h1,1,2\nh2,3,1\nTotal,4,3", 7, "line 3: the row 'Total' may hold sums"),
        (f"out: {MARKET}2 3 2\n1 1 1\n2 3 4", 7, "line 1: the header must be"),
        ("1 1 0\n0 0.5 1", 2, "line 2: the entry 0.5 is not an integer"),
        ("1 x 0 1\n0 1 1 0", 2, "line 1: 'x' is not an element"),
        ("#DIV/0!,1,0,1\n0,1,1,0", 2, "line 1: '#DIV/0!' is not an element"),
        ("1,1,0,1\n#N/A,1,1,0\n0,0,0,1", 2, "line 2: '#N/A' is not an element"),
        ("1,1,0,#NAME?\n0,1,1,#REF!", 2, r"line 1: '#NAME\?' is not an element"),
        ("11O1\n0110", 2, "line 1: 'O' is not an element"),
        ("A 11O1\nB 0110\nC 0001", 2, "line 1: 'O' is not an element"),
        ("A 1n/a01\nB 0110\nC 0001", 2, "line 1: 'n' is not an element"),
        ("110#REF!0\n01100\n00011", 2, "line 1: '#' is not an element"),
        ("h1 52\nh2 3O\nh3 40\nh4 54", 7, "line 2: '3O' is not an element"),
        ("check c1 c2\n1 3 0\n2 2 3\n3 1 5", 7, "ambiguous.*index=True"),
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
        ("a,b,c,d\n1,1,0,\n0,1,1,\n", 2, "line 2: the cell under the header 'd' is empty"),
        ("0,1,2,3\n1,1,0,\n0,1,1,\n", 2, "line 2: the cell under the header '3' is empty"),
        ("c1\tc2\tc3\n\t1\t0\n\t1\t1\n", 2, "line 2: the cell under the header 'c1' is empty"),
        ("1 1 0\nl 0 1\nO 1 1", 2, "line 2: 'l' is not an element"),
        ("b 1 0\nb^2 0 1", 4, "line 1: 'b' is not an element"),
        ("[[1 0 ... 1]\n [1 1 ... 0]]", 2, "printed with gaps"),
        ("Matrix(GF(2), 2, 3, [1, 0, 1, 1, 0])", 2, "5 entries do not fit"),
        ("Matrix(GF(2), 2, [1, 0, 1, 1, 0, 1])", 2, "size 2 is ambiguous"),
        ("Matrix(GF(2), 3, 2, [[1, 0, 1], [1, 0, 1]])", 2, "2 x 3 matrix, unlike"),
        ("Columns 1 through 2\n1 0\n0 1\nColumn 4\n1\n1", 2, "line 4.*columns 3 through 3"),
        ("Columns 1 through 2\n1 0\n0 1\nColumn 3\n1", 2, "line 4: this block has 1 rows"),
        ("3 4 6\n" + ONES, 7, "line 1.*without the line %%MatrixMarket"),
        (MARKET + "3 4 7\n" + ONES, 2, "line 2: 7 entries are announced, but 6 follow"),
        (MARKET + "3 3 6\n" + ONES, 2, r"line 5: \(1, 4\) is outside"),
        (MARKET + "3 4 7\n" + ONES + "1 1 1", 2, r"line 9: \(1, 1\) has an entry already"),
        (MARKET + "1 1 1\n1 1 1.5", 2, "line 3: the entry 1.5 is not an integer"),
        (MARKET + "1 1 1\n1 1 1 1", 2, "line 3: expected 3 integers"),
        (MARKET + "1 1 1\n1 1 3", 2, "the entry 3 is out of range"),
        (MARKET.replace("integer", "real") + "1 1 1\n1 1 0.5", 2, "0.5 is not an integer"),
        (MARKET + "99999999999 2 0", 2, "line 2.*too large"),
        (MARKET + "% Field: GF(5)\n1 1 0", 7, r"line 2: the file is over GF\(5\)"),
        (MARKET + "% Field: GF(9) PrimitiveP(x): x^2+1\n1 1 0", 9, "no primitive polynomial"),
        (MARKET + "% Field: GF(9) PrimitiveP(x): exit()\n1 1 0", 9, "no polynomial in x"),
        (MARKET, 2, "ends before"),
        (VALUED_ALIST.format(q=8), 8, "does not say.*symbols="),
        (VALUED_ALIST.format(q=8), 7, r"non-binary alist is over GF\(8\)"),
        ("4 2 8\n1 1 1 1\n2 2\n1 0 2 5\n3 1 4 6\n", 8, "alist in the Kaiserslautern format"),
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


@pytest.mark.parametrize("q", [2, 7, 11])
@pytest.mark.parametrize(
    "text",
    [
        ",0,1,2,3\n0,1,1,0,1\n1,0,1,1,0\n2,0,0,0,1\n",
        "\t0\t1\t2\t3\n0\t1\t1\t0\t1\n1\t0\t1\t1\t0\n2\t0\t0\t0\t1\n",
        ",0,1,2,3\n5,1,1,0,1\n1,0,1,1,0\n3,0,0,0,1\n",
        "   0  1  2  3\n0  1  1  0  1\n1  0  1  1  0\n2  0  0  0  1\n",
        "|   | 0 | 1 | 2 | 3 |\n|--:|--:|--:|--:|--:|\n| 0 | 1 | 1 | 0 | 1 |\n"
        "| 1 | 0 | 1 | 1 | 0 |\n| 2 | 0 | 0 | 0 | 1 |\n",
        '"","V1","V2","V3","V4"\n"1",1,1,0,1\n"2",0,1,1,0\n"3",0,0,0,1\n',
        '"V1" "V2" "V3" "V4"\n"1" 1 1 0 1\n"2" 0 1 1 0\n"3" 0 0 0 1\n',
        "row;c1;c2;c3;c4\n1;1;1;0;1\n2;0;1;1;0\n3;0;0;0;1\n",
        "index,0,1,2,3\n0,1,1,0,1\n1,0,1,1,0\n2,0,0,0,1\n",
        ",x1,x2,x3,x4\nh1,1,1,0,1\n,,,,\nh2,0,1,1,0\nh3,0,0,0,1\n",
        ",0,1,2,3\nh1,1,1,0,1\nh2,0,1,1,0\nh3,0,0,0,1\n",
        "check,1,2,3,4\nh1,1,1,0,1\nh2,0,1,1,0\nh3,0,0,0,1\n",
        "   1 2 3 4\nh1 1 1 0 1\nh2 0 1 1 0\nh3 0 0 0 1\n",
        "\t,0,1,2,3\n\t0,1,1,0,1\n\t1,0,1,1,0\n\t2,0,0,0,1\n",
        "Checks\nrow 1: 1 1 0 1\nrow 2: 0 1 1 0\nrow 3: 0 0 0 1\n",
    ],
)
def test_labels_are_skipped(text, q, read):
    assert read(text, q) == matrix(GF(q), SMALL.lift())


@pytest.mark.parametrize(
    "title", ["H =", "A B", "Row echelon form", "No zero columns", "Dual [7,3,4] code"]
)
def test_a_title_is_no_header(title, read):
    assert read(f"{title}\n0 1 1\n1 1 0") == rows("011", "110")


@pytest.mark.parametrize(
    "text",
    [
        "first second third last\n1 1 0 1\n0 1 1 0\n0 0 0 1",
        "The checks of C\n0 1 2 3\n1 1 0 1\n0 1 1 0\n0 0 0 1",
        "check,0,1,2,3\nh1,1,1,0,1\nh2,0,1,1,0\nh3,0,0,0,1",
        "check first second third last\nh1 1 1 0 1\nh2 0 1 1 0\nh3 0 0 0 1",
    ],
)
def test_an_announced_header_costs_no_row(text, read):
    assert read(text, header=True) == SMALL


def test_numbers_that_may_be_labels(read):
    table = [[0, 1, 2, 3, 4, 5], [1, 1, 1, 1, 1, 1], [2, 4, 6, 1, 3, 5]]
    whole = matrix(GF(7), table)
    for mark in ",;\t ":
        text = "\n".join(mark.join(map(str, row)) for row in table)
        with pytest.raises(ValueError, match=r"line 1.*ambiguous.*header=True"):
            read(text, 7)
        assert read(text, 7, header=True) == whole[1:]
        assert read(text, 7, header=False, index=False) == whole
        assert read(text, 7, header=False, index=True) == whole[:, 1:]
    with pytest.raises(ValueError, match=r"ambiguous.*index=True"):
        read("0,3,3\n1,5,5\n2,6,1", 7)
    assert read(whole.str(), 7) == whole
    assert read("c1,c2,c3,c4,c5,c6\n" + text.replace(" ", ","), 7) == whole
    assert read("1 2 3 4 5 6\n1 4 2 2 4 1", 7) == rows("123456", "142241", q=7)


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_matrix])
@pytest.mark.parametrize(("ring", "kind"), [(GF(7), int), (GF(2), float), (Zmod(12), np.uint8)])
def test_what_scipy_writes(ring, kind, form, symmetry, read, chance):
    original = random_matrix_over(ring, 4, 4 if symmetry == "symmetric" else 7, chance)
    original = original + original.T if symmetry == "symmetric" else original
    saved = io.BytesIO()
    scipy.io.mmwrite(
        saved, form(np.array(original.lift().rows(), int).astype(kind)), symmetry=symmetry
    )
    assert read(saved.getvalue(), ring) == original


def test_the_extensions_of_qdistrnd(read):
    pairs = MARKET.replace("integer", "complex")
    stabilizer = pairs + "% Field: GF(5)\n2 2 3\n1 1 1 0\n1 2 0 -1\n2 2 7 3\n"
    assert read(stabilizer, 5) == rows("1004", "0203", q=5)
    field = GF(25, "g")
    g = field.gen()
    body = "\n1 3 3\n1 1 0\n1 2 7\n1 3 -1\n"
    for comment in "GF(25)", "GF(5^2) PrimitiveP(x): x^2-x+2 Format: PowerInt":
        assert read(f"{MARKET}% Field: {comment}{body}", field) == matrix([[1, g**7, 0]])
    assert read(f"{MARKET}% Field: GF(25) Format: VectorInt{body}", field).list() == [0, g + 2, 4]
    assert read(f"{MARKET}% Field: GF(25) Format: AdditiveInt{body}", field).list() == [0, 2, 4]
    assert read(MARKET + body, field, symbols="numbers").list() == [0, g + 2, 4]
    assert read(pairs + "% Field: GF(25)\n1 2 1\n1 2 -1 3", field).list() == [0, 0, 0, g**3]
    # Each of the file and the field has a polynomial of its own.
    root = read(f"{MARKET}% Field: GF(25) PrimitiveP(x): x^2+2*x+3\n1 1 1\n1 1 1", field)[0, 0]
    assert root**2 + 2 * root + 3 == 0
    other = GF(25, "r", modulus=[2, 0, 1])
    assert read(f"{MARKET}% Field: GF(25)\n1 1 1\n1 1 1", other)[0, 0].minpoly() == g.minpoly()


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3\n",
        "[[1, 2, 3]]",
        "c1,c2,c3\n1.0,2.0,3.0\n",
        MARKET + "1 3 3\n1 1 1\n1 2 2\n1 3 3\n",
        MARKET.replace("coordinate", "array") + "1 3\n1\n2\n3\n",
    ],
)
@pytest.mark.parametrize("q", [4, 8, 9])
def test_integers_over_an_extension_need_symbols(text, q, read):
    field = GF(q)
    g = field.multiplicative_generator()
    with pytest.raises(ValueError, match=r"does not say.*symbols="):
        read(text, field)
    assert read(text, field, symbols="numbers").list() == [field.from_integer(k) for k in (1, 2, 3)]
    assert read(text, field, symbols="powers").list() == [g, g**2, g**3]
    assert read(text, field, symbols="powers+1").list() == [1, g, g**2]


def test_integers_that_speak_for_themselves(read):
    field = GF(9, "a")
    assert read("1 0\n0 1", field) == read(MARKET + "2 2 2\n1 1 1\n2 2 1", field) == 1
    assert read("2 -1 a", field).list() == [2, 2, field.gen()]
    for text in "-1 0 1", "5 a", MARKET + "1 2 2\n1 1 0\n1 2 1":
        with pytest.raises(ValueError, match=r"does not say.*symbols="):
            read(text, field)


@pytest.mark.parametrize("one", ["+1", "+1.0", "1.", "1e0", "+1.000E+000", ".1e1"])
def test_every_spelling_of_an_integer(one, read):
    ones = ONES.replace(" 1\n", f" {one}\n")
    for kind in "integer", "real":
        assert read(MARKET.replace("integer", kind) + "3 4 6\n" + ones) == SMALL
    assert read("1,1,0,1\n0,1,1,0\n0,0,0,1".replace("1", one)) == SMALL


@pytest.mark.parametrize("header", ["", "c1,c2,c3,c4", "first,second,third,last", "0,1,2,3"])
@pytest.mark.parametrize("index", [None, "012", ["h1", "h2", "h3"], ["top", "middle", "low"]])
@pytest.mark.parametrize("bad", ["x", "n/a", "0.5", "#REF!"])
def test_a_bad_cell_is_named_among_labels(header, index, bad, read):
    for i, j in product(range(3), range(4)):
        cells = [list(map(str, row)) for row in SMALL]
        cells[i][j] = bad
        lines = [",".join([*([index[k]] if index else []), *row]) for k, row in enumerate(cells)]
        lines = ["," * bool(index) + header] * bool(header) + lines
        with pytest.raises(ValueError, match=f"line {i + 1 + bool(header)}: [^;]*{bad}"):
            read("\n".join(lines))


def test_alists_with_values(read):
    assert read(VALUED_ALIST.format(q=5), 5) == rows("120", "031", q=5)
    assert read(VALUED_ALIST.format(q=""), 5) == rows("120", "031", q=5)
    w, g = GF(4).gen(), GF(8).gen()
    assert read(VALUED_ALIST.format(q=4), 4) == matrix([[1, w, 0], [0, w**2, 1]])
    for symbols, (a, b, c) in [
        ("numbers", (1, g, g + 1)),
        ("powers", (g, g**2, g**3)),
        ("powers+1", (1, g, g**2)),
    ]:
        assert read(VALUED_ALIST.format(q=8), 8, symbols=symbols) == matrix([[a, b, 0], [0, c, a]])


def test_other_rings(read, chance):
    for ring in Zmod(4), Zmod(12):
        original = random_matrix_over(ring, 3, 9, chance)
        for text in original.str(), f"H = matrix(Zmod({ring.order()}), 3, 9, {original.list()})":
            assert read(text, ring) == original and read(text, ring).base_ring() is ring
    assert read("[ [ ZmodnZObj( 3, 4 ), ZmodnZObj( 2, 4 ) ] ]", Zmod(4)).list() == [3, 2]
    with pytest.raises(ValueError, match=r"Zmod\(6\)"):
        read("1 5", 6)
    roots = (polygen(GF(3)) ** 2 + 1).root_field("i")
    assert read("i 4", roots, symbols="numbers").list() == [roots.gen(), roots.gen() + 1]
    logarithms = GF(9, "g", repr="log")
    original = random_matrix_over(logarithms, 3, 9, chance)
    assert read(original.str(), logarithms, symbols="log") == original
    with pytest.raises(ValueError, match=r"ambiguous.*symbols='log'"):
        read(original.str(), logarithms)


@pytest.mark.parametrize("run", [" ", "\r", "\t", "\\\n", ",", "+ "])
def test_long_runs(run, read):
    assert read(f"{run * 50_000}\n1101\n0110\n0001") == SMALL


def test_deep_brackets(read):
    assert read("[" * 20_000 + "[1 1 0 1] [0 1 1 0] [0 0 0 1]" + "]" * 20_000) == SMALL


def test_an_endless_file():
    with pytest.raises(TooLargeError, match=r"does not end within the 1\.0 MB"):
        read_matrix("/dev/zero", 2, size_limit=10**6)
