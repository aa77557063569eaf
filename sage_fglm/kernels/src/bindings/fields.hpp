// The Python face of a finite field: arithmetic on blocks, and on polynomials.
#pragma once

#include "bindings/algebras.hpp"
#include "modular/echelon.hpp"
#include "modular/frobenius.hpp"
#include "modular/minors.hpp"

// operation(to, x, y, count) makes the results in x or in the zero `to`, and returns which. It gets
// a stretch at a time, whose copies stay in the cache.
template <class Operation>
py::array entrywise(const Field& field, Object first, Object second, Operation operation) {
    constexpr size_t STRETCH = 1024;
    const Elements a(field, first), b(field, second);
    const size_t size = a.size();
    require(b.size() == size, "the arrays differ in size");
    py::array result(element_type(field),
                     std::vector(a.array.shape(), a.array.shape() + a.array.ndim()));
    u8* const out = static_cast<u8*>(result.mutable_data());
    const Matrix rows(3, std::min(STRETCH, size), field.cells);
    for (size_t done = 0; done < size; done += STRETCH) {
        const size_t count = std::min(STRETCH, size - done), at = done * field.bytes;
        std::fill_n(rows[0], rows.stride, 0);
        field.load(rows[1], a.data() + at, count), field.load(rows[2], b.data() + at, count);
        field.store(out + at, operation(rows[0], rows[1], rows[2], count), count);
    }
    return result;
}

inline py::array sums(const Field& field, Object a, int sign, Object b) {
    return entrywise(field, a, b, [&](Cell*, Cell* x, Cell* y, size_t count) {
        field.add(x, sign, y, count);
        return x;
    });
}

inline py::array products(const Field& field, Object a, Object b) {
    return entrywise(field, a, b, [&](Cell* to, Cell* x, Cell* y, size_t count) {
        field.add_entrywise(to, x, y, count);
        return to;
    });
}

inline Matrix load_row(const Field& field, Object given) {
    Matrix row = load_matrix(field, given);
    require(row.rows == 1, "the elements must be one row");
    return row;
}

// Column i is the product of the first i factors.
inline Matrix running_products(const Field& field, View factors) {
    return run(field, only_threads(), [&](Algebra& algebra) {
        Matrix found = algebra.zeros(1, factors.columns + 1);
        copy_element(found[0], field.one(), field.cells);
        for (size_t i = 0; i < factors.columns; ++i, algebra.count_work(1))
            field.add_entrywise(found.at(0, i + 1), found.at(0, i), factors.at(0, i), 1);
        return found;
    });
}

// One inversion, and three products for each entry.
inline py::array inverses(const Field& field, Object given) {
    const Matrix row = load_row(field, given), before = running_products(field, row);
    require(!field.is_zero(before.at(0, row.columns)), "0 has no inverse");
    run(field, only_threads(), [&](Algebra& algebra) {
        Element through = field.inverse(before.at(0, row.columns)), next(field.cells);
        for (size_t i = row.columns; i-- > 0; through.swap(next), algebra.count_work(2)) {
            field.multiply(next.data(), through.data(), row.at(0, i));
            field.multiply(row.at(0, i), through.data(), before.at(0, i));
        }
    });
    return store_matrix(field, row);
}

inline py::array product(const Field& field, Object a, Object b, int threads) {
    const Matrix left = load_matrix(field, a), right = load_matrix(field, b);
    require(left.columns == right.rows, "the matrices do not match");
    const Matrix total(left.rows, right.columns, field.cells);
    run(field, only_threads(threads),
        [&](Algebra& algebra) { algebra.add_product(total, 1, left, right); });
    return store_matrix(field, total);
}

// The coefficients take the place of rows that are used up.
inline py::tuple dependencies(const Field& field, Object given, int threads) {
    const Matrix rows = load_matrix(field, given);
    std::vector<u8> accepted;
    const View table = run(field, only_threads(threads), [&](Algebra& algebra) {
        Echelon echelon(algebra, rows.columns, std::min(rows.rows, rows.columns));
        size_t count = 0;
        for (size_t first = 0; first < rows.rows; first += Echelon::LARGEST_BATCH) {
            const View batch =
                rows.part(first, std::min(Echelon::LARGEST_BATCH, rows.rows - first));
            const auto [is_new, found] = echelon.absorb(batch);
            accepted.insert(accepted.end(), is_new.begin(), is_new.end());
            for (size_t i = 0; i < found.rows; ++i, ++count)
                std::fill(std::copy_n(found[i], found.stride, rows[count]), rows[count + 1], 0);
        }
        return rows.part(0, count).left(echelon.rank());
    });
    return py::make_tuple(to_array(accepted), store_matrix(field, table));
}

inline py::array minors(const Field& field, Object given, int threads) {
    const Elements all(field, given);
    require(all.array.ndim() == 3 && all.array.shape(2) == all.array.shape(1) + 1,
            "each matrix has one more column than rows");
    const size_t size = all.array.shape(1), entries = size * (size + 1);
    const Matrix found(all.array.shape(0), size + 1, field.cells);
    run(field, only_threads(threads), [&, data = all.data()](Algebra& algebra) {
        algebra.job.for_each(found.rows, [&](size_t i, int) {
            const Matrix matrix(size, size + 1, field.cells);
            field.load(matrix.data, data + i * entries * field.bytes, entries);
            signed_minors(field, found.part(i, 1), matrix);
        });
    });
    return store_matrix(field, found);
}

inline Polynomial load_polynomial(const Field& field, Object given, size_t least_size) {
    Polynomial f(field, load_row(field, given));
    require(f.size >= least_size, "the polynomial's degree is too low");
    return f;
}

inline py::array common_divisor(const Field& field, Object first, Object second) {
    Polynomial a = load_polynomial(field, first, 1), b = load_polynomial(field, second, 0);
    auto work = [&](Algebra& algebra) { return gcd(algebra, std::move(a), std::move(b)); };
    return store_matrix(field, run(field, only_threads(), work).coefficients());
}

inline py::array linear_factors(const Field& field, Object given, Object progress) {
    const Polynomial f = load_polynomial(field, given, 2);
    auto work = [&](Algebra& algebra) { return linear_part(algebra, f); };
    return store_matrix(field, run(field, {1, progress, py::none()}, work).coefficients());
}

inline py::array prime_roots(const Field& field, Object given) {
    require(is_small(field.order) && field.cells == 1 && field.order[0] % 2,
            "roots need a small odd prime");
    const Polynomial f = load_polynomial(field, given, 2);
    Element roots;
    run(field, only_threads(),
        [&](Algebra& algebra) { append_roots(algebra, linear_part(algebra, f), {0}, roots); });
    return store_matrix(field, {roots.data(), 1, roots.size(), roots.size()});
}

inline py::array long_division(const Field& field, Object dividend, Object divisor) {
    Polynomial a = load_polynomial(field, dividend, 0);
    const Polynomial f = reversal(field, load_polynomial(field, divisor, 1).monic(field));
    run(field, only_threads(), [&](Algebra& algebra) { divide_in_place(algebra, a, f); });
    return store_matrix(field, a);
}

inline py::list divisions(const Objects& arrays, const Objects& moduli, bool times_derivative,
                          const Means& means) {
    const auto fields = as_fields(moduli, arrays);
    std::vector<Matrix> rows;
    for (size_t i = 0; i < fields.size(); ++i) {
        rows.push_back(load_matrix(*fields[i], arrays[i]));
        require(rows[i].rows >= 2 && rows[i].columns >= 2,
                "division needs a modulus and a divisor");
    }
    const auto found = run_each(fields, means, [&](Algebra& algebra, size_t i) {
        return divide_rows(algebra, rows[i], times_derivative);
    });
    py::list tables;
    for (size_t i = 0; i < fields.size(); ++i)
        tables.append(found[i] ? py::object(store_matrix(*fields[i], *found[i])) : py::none());
    return tables;
}

inline void bind_fields(py::module_& module) {
    py::class_<Field, std::shared_ptr<Field>>(module, "CompiledField")
        .def_static("prime", prime_field)
        .def_static("binary", binary_field)
        .def_static("extension",
                    [](std::shared_ptr<Field> prime, Object given, const Number& order) {
                        const Elements tail(*prime, given);
                        return extension_field(prime, tail.size(), tail.data(), order);
                    })
        .def_property_readonly("dtype", element_type)
        .def_readonly("cells", &Field::cells)
        .def("add", sums)
        .def("multiply", products)
        .def("inverses", inverses)
        .def("running_products",
             [](const Field& field, Object row) {
                 return store_matrix(field, running_products(field, load_row(field, row)));
             })
        .def("minors", minors)
        .def("gcd", common_divisor)
        .def("linear_part", linear_factors)
        .def("roots", prime_roots)
        .def("long_division", long_division)
        .def("product", product)
        .def("dependencies", dependencies);
    module.def("divisions", divisions);
}
