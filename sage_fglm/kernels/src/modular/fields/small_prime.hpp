// Primes below 2^31. Elements are doubles in about [-p/2, p/2], so that BLAS can multiply them
// exactly; for a large prime, one factor is cut into pieces of a few bits.
#pragma once

#include <tuple>

#include "modular/fields/narrow.hpp"
#include "modular/fields/scalar_loops.hpp"

struct SmallPrime : Modulus {
    using Modulus::Modulus;

    // The estimate gives the quotient by p, and the low bits then give the remainder.
    struct Sum {
        u64 low_bits = 0;
        double estimate = 0;
    };

    static constexpr size_t cells() { return 1; }
    static constexpr size_t bytes() { return sizeof(u32); }
    Sum new_sum() const { return {}; }

    void accumulate(Sum& sum, const Cell* a, const Cell* b) const {
        sum.low_bits += i64(*a) * i64(*b), sum.estimate += *a * *b;
    }
    void settle(Cell* to, Sum& sum) const {
        *to = reduce(*to + i64(sum.low_bits - u64(i64(sum.estimate * reciprocal)) * p));
        sum = {};
    }
    void add(Cell* to, int sign, const Cell* x) const { *to = reduce(*to + sign * *x); }
    bool is_zero(const Cell* x) const { return *x == 0; }

    void load(Cell* to, const u8* from) const {
        u32 number;
        std::memcpy(&number, from, sizeof number);
        *to = reduce(number);
    }
    void store(u8* to, const Cell* from) const {
        const u32 number = residue(*from);
        std::memcpy(to, &number, sizeof number);
    }
};

class SmallPrimeField : public ScalarLoops<SmallPrime> {
public:
    explicit SmallPrimeField(u32 p) : ScalarLoops(SmallPrime(p), {p}, DENSE_GAIN), field(p) {}

    void invert(Cell* x) const override { *x = field.inverse(*x); }

    void load(Cell* to, const u8* from, size_t count) const override {
        update_each(to, count, [from](Modulus, size_t j) {
            int number;
            std::memcpy(&number, from + j * sizeof number, sizeof number);
            return number;
        });
    }

    void add_entrywise(Cell* to, const Cell* a, const Cell* b, size_t count) const override {
        if (count == 1) return ScalarLoops::add_entrywise(to, a, b, 1);
        update_each(to, count, [=](Modulus field, size_t j) {
            return to[j] + split_product(a[j], field.reduce(a[j] * HALF_BASE), b[j]);
        });
    }

    void add_multiple(Cell* to, const Cell* factor, const Cell* from, size_t count) const override {
        const double low = *factor, high = field.reduce(low * HALF_BASE);
        if (field.p < SHORT_PRIME)
            update_each(to, count, [=](Modulus, size_t j) { return to[j] + low * from[j]; });
        else
            update_each(to, count, [=](Modulus, size_t j) {
                return to[j] + split_product(low, high, from[j]);
            });
    }

    void add_dot(Cell* to, const Cell* a, const Cell* b, size_t count) const override {
        constexpr size_t LANES = 16;
        const size_t whole = count - count % LANES;
        ScalarLoops::add_dot(to, a + whole, b + whole, count - whole);
        if (!whole) return;
        vectorized<64>([&, field = field](auto simd) {
            using Vector = Lanes<double, simd.bytes>;
            constexpr size_t WIDTH = simd.bytes / sizeof(double);
            Vector sums[LANES / WIDTH] = {};
            for (size_t j = 0; j < whole; j += LANES)
                for (size_t v = 0; v < LANES / WIDTH; ++v) {
                    const Vector x = ::load<Vector>(a + j + v * WIDTH);
                    const Vector y = ::load<Vector>(b + j + v * WIDTH);
                    const Vector top = y * (1 / HALF_BASE) + ROUNDER - ROUNDER;
                    const Vector high = field.reduce_lanes(x * HALF_BASE);
                    sums[v] += field.reduce_lanes(x * (y - top * HALF_BASE) + high * top);
                }
            for (size_t lane = 0; lane < LANES; ++lane)
                *to = field.reduce(*to + sums[lane / WIDTH][lane % WIDTH]);
        });
    }

    ColumnProducts column_products(View rows) const override {
        return field.p < 65536 ? packed_products(*this, NarrowPacking<std::int16_t>(field), rows)
                               : packed_products(*this, NarrowPacking<std::int32_t>(field), rows);
    }

    void add_product(Algebra& algebra, View c, int sign, View a, View b) const override {
        const double room = EXACT_LIMIT / ((field.prime / 2 + 1) * (a.columns + 1));
        const int bits = std::min(std::ilogb(room) + 1, MOST_PIECE_BITS);
        const int pieces =
            room >= field.prime / 2 + 1 ? 1 : ceil_divide(std::ilogb(field.prime) + 2, bits);
        // Slabs of rows bound the scratch memory and the time between two looks for Ctrl-C.
        const size_t slab =
            std::clamp<size_t>(SLAB_WORK / (pieces * c.columns * a.columns), 16, 512);
        for (size_t first = 0; first < c.rows; first += slab) {
            const size_t rows = std::min(slab, c.rows - first);
            add_slab(algebra, c.part(first, rows), sign, a.part(first, rows), b, pieces,
                     std::ldexp(1.0, bits));
            algebra.count_work(rows * c.columns * a.columns);
        }
    }

private:
    static constexpr u32 SHORT_PRIME = 1 << 26, DENSE_GAIN = 16;
    static constexpr double HALF_BASE = 65536;
    static constexpr int MOST_PIECE_BITS = 19;
    static constexpr size_t SLAB_WORK = size_t(1) << 31, THREAD_WORK = 1 << 20;

    // A number below 2^47 that is low * x modulo p, if high is low * HALF_BASE.
    static double split_product(double low, double high, double x) {
        const double top = nearest(x * (1 / HALF_BASE));
        return low * (x - top * HALF_BASE) + high * top;
    }

    // to[j] = value(field, j), reduced. The copies tell the compiler that the loop leaves them
    // alone.
    template <class Value>
    void update_each(Cell* to, size_t count, const Value& value) const {
        vectorized<64>([&](auto) {
            const auto [target, size, modulus, of] = std::tuple(to, count, field, value);
            for (size_t j = 0; j < size; ++j) target[j] = modulus.reduce(of(modulus, j));
        });
    }

    // Threads share the rows, as BLAS's do for a dense product.
    bool add_if_sparse(Algebra& algebra, View c, double sign, View a, View b) const {
        size_t entries = 0;
        vectorized<64>([&](auto) { entries = FewEntries::count(a); });
        if (!FewEntries::pay(entries, a, b)) return false;
        algebra.in_parts(c.rows, entries * c.columns / THREAD_WORK,
                         [&](size_t first, size_t count) {
                             vectorized<64>([&](auto simd) {
                                 auto add = [field = field, sign](double& to, double x) {
                                     to = field.reduce(to + sign * x);
                                 };
                                 FewEntries(a.part(first, count))
                                     .multiply<simd.bytes>(c.part(first, count), b, add);
                             });
                         });
        return true;
    }

    void add_slab(Algebra& algebra, View c, double sign, View a, View b, int pieces,
                  double base) const {
        if (pieces == 1 && add_if_sparse(algebra, c, sign, a, b)) return;
        const size_t rows = pieces * c.rows;
        Cell* const room = algebra.scratch(rows * (c.columns + (pieces > 1) * a.columns));
        const View sums{room, rows, c.columns, c.columns};
        const View cut = pieces == 1 ? a : View{sums[rows], rows, a.columns, a.columns};
        for (size_t i = 0; pieces > 1 && i < a.rows; ++i)
            cut_row(cut.part(i * pieces, pieces), a[i], base);
        if (pieces > 1 && FewEntries::pay(FewEntries::count(cut), cut, b)) {
            std::fill_n(sums.data, sums.rows * sums.columns, 0);
            vectorized<64>([&](auto simd) {
                FewEntries(cut).multiply<simd.bytes>(sums, b, [](double& to, double x) { to = x; });
            });
        } else {
            multiply_doubles(algebra, sums, cut, b);
        }
        vectorized<64>([&, field = field](auto) {
            for (size_t i = 0; i < c.rows; ++i) {
                for (int piece = pieces - 1; piece >= 0; --piece) {
                    const double* __restrict high = sums[i * pieces + piece];
                    double* __restrict low = piece ? sums[i * pieces + piece - 1] : c[i];
                    const size_t size = c.columns;
                    const double scale = piece ? base : sign;
                    if (pieces == 1)
                        for (size_t j = 0; j < size; ++j)
                            low[j] = field.reduce(low[j] + scale * high[j]);
                    else
                        for (size_t j = 0; j < size; ++j)
                            low[j] =
                                field.reduce(field.reduce(low[j]) + scale * field.reduce(high[j]));
                }
            }
        });
    }

    // row = sum of pieces[i] * base^i, where each piece is at most base / 2 in size.
    static void cut_row(View pieces, const double* row, double base) {
        std::copy_n(row, pieces.columns, pieces[0]);
        vectorized<64>([&](auto) {
            for (size_t i = 0; i + 1 < pieces.rows; ++i) {
                double* __restrict low = pieces[i], * __restrict high = pieces[i + 1];
                const double shrink = 1 / base, grow = base;
                for (size_t j = 0; j < pieces.columns; ++j)
                    high[j] = nearest(low[j] * shrink), low[j] -= high[j] * grow;
            }
        });
    }

    const Modulus field;
};
