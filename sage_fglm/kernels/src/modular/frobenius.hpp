// A polynomial's linear factors, from gcd(f, t^q - t), in quadratic time.
#pragma once

#include "modular/polynomials.hpp"

// Leaves the remainder of a by a monic f, which is given from its top down, and above it the
// quotient. Each coefficient is one sum of products.
inline void divide_in_place(Algebra& algebra, Polynomial& a, const Polynomial& reversed) {
    const Field& field = algebra.field;
    const size_t degree = reversed.size - 1;
    Element sum(field.cells);
    for (size_t i = a.size; i-- > 0; algebra.count_work(degree)) {
        // From `degree` on, a holds the quotient.
        const size_t first = std::max(i + 1, degree), last = std::min(a.size, i + degree + 1);
        if (first >= last) continue;
        std::fill(sum.begin(), sum.end(), 0);
        field.add_dot(sum.data(), a[first], reversed[first - i], last - first);
        field.add(a[i], -1, sum.data(), 1);
    }
}

inline Polynomial reversal(const Field& field, const Polynomial& a) {
    Polynomial reversed(field, a.size);
    reversed.size = a.size;
    for (size_t i = 0; i < a.size; ++i) copy_element(reversed[i], a[a.size - 1 - i], field.cells);
    return reversed;
}

// a^2 t^shift.
inline Polynomial shifted_square(Algebra& algebra, const Polynomial& a, size_t shift) {
    const Field& field = algebra.field;
    const Polynomial reversed = reversal(field, a);
    Polynomial square(field, a.columns);
    if (!a.size) return square;
    square.size = 2 * a.size - 1 + shift;
    Element half(field.cells);
    for (size_t i = 0; i + 1 < 2 * a.size; ++i, algebra.count_work(a.size / 2)) {
        const size_t first = i < a.size ? 0 : i - a.size + 1;
        if (i % 2 == 0) field.add_entrywise(square[i + shift], a[i / 2], a[i / 2], 1);
        if (field.order[0] % 2 == 0) continue;  // the other products cancel in pairs
        std::fill(half.begin(), half.end(), 0);
        field.add_dot(half.data(), a[first], reversed[a.size - 1 + first - i], (i + 1) / 2 - first);
        for (int twice = 0; twice < 2; ++twice) field.add(square[i + shift], 1, half.data(), 1);
    }
    return square;
}

// (t + shift)^(q / 2^halvings) modulo a monic f of positive degree, where q is the field's order.
// The exponent is rounded down.
inline Polynomial power_modulo(Algebra& algebra, const Polynomial& f, const Element& shift,
                               size_t halvings) {
    const Field& field = algebra.field;
    const Polynomial reversed = reversal(field, f);
    Polynomial power = Polynomial::one(field, 2 * f.size);
    for (size_t bit = field.bits() + 1; bit-- > halvings;) {
        const bool odd = field.order[bit / 64] >> bit % 64 & 1;
        power = shifted_square(algebra, power, odd);
        for (size_t i = 1; odd && i < power.size; ++i)
            field.add_entrywise(power[i - 1], shift.data(), power[i], 1);
        divide_in_place(algebra, power, reversed);
        power = Polynomial(field, power.left(f.size - 1), power.columns);
        algebra.job.report(1 - double(bit) / field.bits());
    }
    return power;
}

// The monic product of the distinct linear factors of a polynomial of positive degree.
inline Polynomial linear_part(Algebra& algebra, const Polynomial& given) {
    const Field& field = algebra.field;
    Polynomial f = given.monic(field), power = power_modulo(algebra, f, Element(field.cells), 0);
    field.add(power[1], -1, field.one(), 1);
    return gcd(algebra, std::move(f), Polynomial(field, View(power)));
}

// Appends the roots of a monic product of distinct linear factors, over an odd prime of one word.
// Those for which root + shift is a square are split from the others (Cantor and Zassenhaus).
inline void append_roots(Algebra& algebra, Polynomial f, Element shift, Element& roots) {
    const Field& field = algebra.field;
    while (f.size > 2) {
        field.add(shift.data(), 1, field.one(), 1);
        const Polynomial power = power_modulo(algebra, f, shift, 1);
        field.add(power[0], -1, field.one(), 1);
        Polynomial common = gcd(algebra, f.monic(field), Polynomial(field, View(power)));
        divide_in_place(algebra, f, reversal(field, common));
        f = Polynomial(field, f.strip(common.size - 1, f.size - common.size + 1));
        append_roots(algebra, std::move(common), shift, roots);
    }
    if (f.size == 2) roots.push_back(field.negative(f[0])[0]);
}
