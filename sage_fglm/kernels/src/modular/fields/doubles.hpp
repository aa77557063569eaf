// Exact arithmetic on integers in doubles, and products of their matrices: by BLAS, unless they are
// small or mostly zero.
#pragma once

#include <cmath>

#include "common/simd.hpp"
#include "modular/field.hpp"

// Adding and subtracting this rounds a double below 2^51 to the nearest integer.
constexpr double ROUNDER = 6755399441055744.0;
constexpr double EXACT_LIMIT = 2251799813685248.0;

inline double nearest(double x) { return (x + ROUNDER) - ROUNDER; }

// Residues modulo a number below 2^31, as doubles in about [-p/2, p/2].
struct Modulus {
    explicit Modulus(u32 p) : p(p), prime(p), reciprocal(1.0 / p) {}

    u32 p;
    double prime, reciprocal;

    double reduce(double x) const { return x - prime * nearest(x * reciprocal); }
    template <class Vector>
    Vector reduce_lanes(Vector x) const {
        return x - prime * (x * reciprocal + ROUNDER - ROUNDER);
    }

    u32 residue(double x) const { return u32(int(x < 0 ? x + prime : x)); }

    double inverse(double x) const {
        u32 a = p, b = residue(x);
        i64 s = 0, t = 1;
        while (b) {
            const u32 quotient = a / b;
            a = std::exchange(b, a - quotient * b);
            s = std::exchange(t, s - quotient * t);
        }
        return reduce(s);
    }
};

// Calls strip(first column, vectors, a zero vector) across the columns, with the widest strips
// first.
template <int Bytes, size_t Wide, class Strip>
void in_strips(size_t columns, Strip strip) {
    constexpr size_t LANES = Bytes / sizeof(double);
    const std::integral_constant<size_t, 1> one;
    size_t j = 0;
    for (; j + Wide * LANES <= columns; j += Wide * LANES)
        strip(j, std::integral_constant<size_t, Wide>(), Lanes<double, Bytes>{});
    for (; j + LANES <= columns; j += LANES) strip(j, one, Lanes<double, Bytes>{});
    // A last strip may overlap the one before, since it only writes the same values again.
    if (j < columns && j) return strip(columns - LANES, one, Lanes<double, Bytes>{});
    for (; j < columns; ++j) strip(j, one, 0.0);
}

template <class Lane>
Lane load(const double* from) {
    Lane lane;
    std::memcpy(&lane, from, sizeof lane);
    return lane;
}

// c = a * b for a few rows at once, so that each load of b serves them all.
template <int Bytes, int Rows>
void multiply_rows(View c, View a, View b) {
    in_strips<Bytes, Rows == 1     ? 8
                     : Bytes == 64 ? 4
                                   : 2>(c.columns, [&](size_t j, auto count, auto zero) {
        using Lane = decltype(zero);
        Lane sums[Rows][count()] = {};
        for (size_t k = 0; k < a.columns; ++k)
            for (int i = 0; i < Rows; ++i)
                for (size_t v = 0; v < count(); ++v)
                    sums[i][v] +=
                        a[i][k] * load<Lane>(b[k] + j + v * sizeof(Lane) / sizeof(double));
        for (int i = 0; i < Rows; ++i) std::memcpy(c[i] + j, sums[i], sizeof sums[i]);
    });
}

// The nonzero entries of a matrix, row by row. Systems with symmetries have few.
class FewEntries {
public:
    static size_t count(View a) {
        size_t entries = 0;
        for (size_t i = 0; i < a.rows; ++i)
            for (size_t k = 0; k < a.columns; ++k) entries += a[i][k] != 0;
        return entries;
    }

    static bool pay(size_t entries, View a, View b) {
        return b.columns >= FEWEST_COLUMNS && entries * SPARSITY < a.rows * a.columns;
    }

    explicit FewEntries(View a) : entries_(count(a) + 1), starts_{0} {
        for (size_t i = 0, size = 0; i < a.rows; ++i) {
            for (size_t k = 0; k < a.columns; ++k)
                entries_[size] = {k, a[i][k]}, size += a[i][k] != 0;
            starts_.push_back(size);
        }
    }

    // Calls take(entry of c, entry of this * b), strip by strip so that b stays in the cache. Rows
    // without entries are left out.
    template <int Bytes, class Take>
    void multiply(View c, View b, Take take) const {
        constexpr size_t LANES = Bytes / sizeof(double), STRIP = STRIP_VECTORS * LANES;
        using Lane = Lanes<double, Bytes>;
        for (size_t done = 0; done < c.columns; done += STRIP) {
            const size_t j = std::min(done, c.columns - STRIP);  // the last strip may overlap
            for (size_t i = 0; i < c.rows; ++i) {
                if (starts_[i] == starts_[i + 1]) continue;
                Lane lanes[STRIP_VECTORS] = {};
                for (size_t e = starts_[i]; e < starts_[i + 1]; ++e)
                    for (size_t v = 0; v < STRIP_VECTORS; ++v)
                        lanes[v] +=
                            entries_[e].second * load<Lane>(b[entries_[e].first] + j + v * LANES);
                double sums[STRIP], *row = c[i] + j;
                std::memcpy(sums, lanes, sizeof sums);
                for (size_t t = done - j; t < STRIP; ++t) take(row[t], sums[t]);
            }
        }
    }

private:
    static constexpr size_t SPARSITY = 4, STRIP_VECTORS = 8, FEWEST_COLUMNS = 64;
    std::vector<std::pair<size_t, double>> entries_;
    std::vector<size_t> starts_;
};

inline void multiply_doubles(Algebra& algebra, View c, View a, View b) {
    constexpr size_t BLAS_WORK = 1 << 21, BLAS_ROWS = 32;
    const bool large = c.rows >= BLAS_ROWS && c.rows * c.columns * a.columns >= BLAS_WORK;
    // BLAS does not take rows that overlap.
    if (large && b.stride >= b.columns) return algebra.blas(c, a, b);
    vectorized<64>([&](auto simd) {
        size_t i = 0;
        for (; i + 4 <= c.rows; i += 4) multiply_rows<simd.bytes, 4>(c.part(i, 4), a.part(i, 4), b);
        for (; i < c.rows; ++i) multiply_rows<simd.bytes, 1>(c.part(i, 1), a.part(i, 1), b);
    });
}
