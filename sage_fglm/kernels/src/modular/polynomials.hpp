// Polynomials in one variable, in quadratic time. These run without Sage and without the GIL, once
// for each prime of a lift, and up to degrees of some thousands they are faster than the way
// through Sage's polynomials.
#pragma once

#include "modular/field.hpp"

// The constant comes first. Coefficients from `size` on are zero, and there is room for `columns`.
struct Polynomial : Matrix {
    Polynomial(const Field& field, size_t room) : Matrix(1, room, field.cells) {}

    // From a row of coefficients.
    Polynomial(const Field& field, View row, size_t room = 0)
        : Polynomial(field, std::max(room, row.columns)) {
        left(size = row.columns).copy_row(0, row[0]);
        trim(field);
    }

    static Polynomial one(const Field& field, size_t room) {
        Polynomial result(field, room);
        copy_element(result.data, field.one(), field.cells);
        result.size = 1;
        return result;
    }

    size_t size = 0;

    Cell* operator[](size_t power) const { return at(0, power); }
    Cell* leading() const { return at(0, size - 1); }
    View coefficients() const { return left(size); }

    void trim(const Field& field) {
        while (size && field.is_zero(leading())) --size;
    }

    Polynomial over(const Field& field, const Cell* divisor) const {
        Polynomial result(field, columns);
        field.add_multiple(result.data, field.inverse(divisor).data(), data, result.size = size);
        return result;
    }

    Polynomial monic(const Field& field) const { return over(field, leading()); }
};

// The monic greatest common divisor, for a nonzero a. If a has the higher degree, `cofactor` can be
// set to the polynomial that b is multiplied by to give that divisor modulo a.
inline Polynomial gcd(Algebra& algebra, Polynomial a, Polynomial b,
                      Polynomial* cofactor = nullptr) {
    const Field& field = algebra.field;
    Polynomial of_a(field, a.size), of_b = Polynomial::one(field, a.size);  // their cofactors
    Element scale(field.cells), factor(field.cells);
    for (; b.size; std::swap(a, b), std::swap(of_a, of_b)) {
        field.negative_inverse(scale.data(), b.leading());
        if (cofactor) of_a.size = of_b.size + a.size - b.size;
        for (; a.size >= b.size; a.trim(field), algebra.count_work(of_b.size + b.size)) {
            const size_t shift = a.size - b.size;
            field.multiply(factor.data(), a.leading(), scale.data());
            field.add_multiple(a[shift], factor.data(), b[0], b.size);
            if (cofactor) field.add_multiple(of_a[shift], factor.data(), of_b[0], of_b.size);
        }
    }
    if (cofactor) *cofactor = of_a.over(field, a.leading());
    return a.monic(field);
}

// Each row times g modulo the monic f.
inline Matrix times_modulo(Algebra& algebra, View rows, const Polynomial& g, const Polynomial& f) {
    constexpr size_t BLOCK = 64;
    const Field& field = algebra.field;
    const size_t degree = f.size - 1;
    INVARIANT(g.size <= degree && rows.columns == degree);
    // The window slides down one place for each product with the variable.
    const Polynomial window(field, 2 * degree + 1);
    window.strip(degree, g.size).copy_row(0, g[0]);
    Matrix products = algebra.zeros(rows.rows, degree);
    const Matrix shifts = algebra.zeros(std::min(BLOCK, degree), degree);
    for (size_t first = 0; first < degree; first += BLOCK) {
        const size_t count = std::min(BLOCK, degree - first);
        for (size_t i = 0; i < count; ++i, algebra.count_work(degree)) {
            const size_t start = degree - first - i;
            shifts.copy_row(i, window[start]);
            field.add_multiple(window[start - 1], field.negative(window[start + degree - 1]).data(),
                               f[0], degree);
        }
        algebra.add_product(products, 1, rows.strip(first, count), shifts.part(0, count));
    }
    return products;
}

// The rows are a modulus f, a divisor and numerators. Gives each numerator over the divisor modulo
// f, times the derivative of the monic f if asked; or nothing, if the divisor is no unit.
inline std::optional<Matrix> divide_rows(Algebra& algebra, View rows, bool times_derivative) {
    const Field& field = algebra.field;
    const size_t degree = rows.columns - 1;
    Polynomial given(field, rows.part(0, 1)), factor(field, 0);
    if (given.size <= degree) return std::nullopt;
    const Polynomial f = given.monic(field);
    Polynomial divisor(field, rows.part(1, 1).left(degree));
    if (gcd(algebra, std::move(given), std::move(divisor), &factor).size > 1) return std::nullopt;
    if (times_derivative) {
        const Matrix derivative = algebra.zeros(1, degree);
        Element power(field.cells);
        for (size_t j = 0; j < degree; ++j) {
            field.add(power.data(), 1, field.one(), 1);
            field.add_entrywise(derivative.at(0, j), power.data(), f[j + 1], 1);
        }
        factor = Polynomial(field, times_modulo(algebra, derivative, factor, f));
    }
    return times_modulo(algebra, rows.part(2, rows.rows - 2).left(degree), factor, f);
}
