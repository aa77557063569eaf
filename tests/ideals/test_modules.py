import pytest
from sage.all import GF, QQ, PolynomialRing, singular, vector
from support import random_system

from sage_fglm import module_fglm

SINGULAR_ORDERS = {"lex": "lp", "deglex": "Dp", "degrevlex": "dp"}


def singular_module_basis(generators, ring, position):
    name = SINGULAR_ORDERS[ring.term_order().name()]
    order = f"({name},c)" if position == "TOP" else f"(c,{name})"
    singular.eval(f"ring rm = {ring.characteristic()},({','.join(ring.variable_names())}),{order};")
    singular.eval("short = 0; option(redSB); option(redTail);")
    singular.eval(f"module mm = {','.join(str(list(v)) for v in generators)};")
    singular.eval("mm = simplify(std(mm), 1);")
    count, rank = int(singular.eval("size(mm)")), len(generators[0])
    basis = [
        vector([ring(singular.eval(f"string(mm[{j}][{i + 1}])")) for i in range(rank)])
        for j in range(count, 0, -1)
    ]
    singular.eval("kill rm;")
    return basis


@pytest.mark.parametrize("field", [QQ, GF(2), GF(32003)], ids=str)
@pytest.mark.parametrize("order", SINGULAR_ORDERS)
@pytest.mark.parametrize("position", ["TOP", "POT"])
@pytest.mark.parametrize("rank", [1, 2, 3])
def test_against_singular(rank, position, order, field, chance):
    ring, generators = PolynomialRing(field, "x, y"), []
    for i in range(rank):
        for f in random_system(ring, [2, 2], chance):
            entries = [random_system(ring, [1, 1], chance)[0] if j > i else 0 for j in range(rank)]
            generators.append(vector(ring, [*entries[:i], f, *entries[i + 1 :]]))
    generators += [ring.gen(1) * generators[0] + generators[-1]]
    generators += [vector(ring, [0] * (rank - 1) + [x**3 - x]) for x in ring.gens()] * (field is QQ)
    target = PolynomialRing(field, chance.sample("xy", 2), order=order)
    expected = singular_module_basis(generators, target, position)
    assert module_fglm(generators, target, position) == expected


def test_bad_input():
    x, y = QQ["x, y"].gens()
    with pytest.raises(ValueError, match=r"infinite in component 1.*variable y"):
        module_fglm([(x, 0), (y, 0), (0, x)], "lex")
    with pytest.raises(ValueError, match="same positive length"):
        module_fglm([(x, 0), (y,)], "lex")
    with pytest.raises(ValueError, match="TOP"):
        module_fglm([(x,), (y,)], "lex", "first")
