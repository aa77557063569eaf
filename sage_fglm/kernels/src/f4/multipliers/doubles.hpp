// Products modulo a prime below 2^31, whose elements are doubles. A sum of products must be exact,
// so for a long prime each coefficient is cut in two, and its high part meets the factors times
// BASE.
#pragma once

#include "f4/multipliers/multiplier.hpp"
#include "modular/fields/doubles.hpp"

namespace f4 {

template <size_t PIECES>
class DoubleMultiplier : public Multiplier {
public:
    explicit DoubleMultiplier(const Field& field) : Multiplier(field), modulus_(field.order[0]) {}

    void add(const Product& product) override {
        vectorized<64>([&](auto simd) {
            constexpr int BYTES = simd.bytes;
            with_groups(product,
                        [&](auto groups) { add_lanes<BYTES, groups() * LANE_STEP>(product); });
        });
    }

    void shorten(Cell* sums, size_t lanes) const override { read(sums, sums, lanes); }

    void read(Cell* elements, const Cell* sums, size_t lanes) const override {
        vectorized<64>([=, modulus = modulus_](auto) {
            for (size_t first = 0; first < lanes; first += LANE_STEP) {
                double own[LANE_STEP];
                for (size_t i = 0; i < LANE_STEP; ++i) own[i] = modulus.reduce(sums[first + i]);
                std::memcpy(elements + first, own, sizeof own);
            }
        });
    }

private:
    static constexpr double BASE = 32768;
    static constexpr size_t STRETCH = 32;  // columns whose coefficients are cut at once

    template <int Bytes, size_t LANES>
    void add_lanes(const Product& product) {
        // A tile's sums fill half of the registers.
        constexpr size_t WIDTH = Bytes / sizeof(double),
                         VECTORS = Bytes == 64 ? LANES / WIDTH : LANE_STEP / WIDTH;
        constexpr size_t TILE = Bytes == 64 ? (VECTORS > 2 ? 4 : 8) : 8 / VECTORS;
        const size_t count = product.factors.rows;
        const Modulus modulus = modulus_;
        for (size_t i = 0; i < count; ++i) {
            const double* __restrict from = product.factors[i];
            for (size_t lane = 0; lane < LANES; ++lane) {
                factors_[PIECES * i + PIECES - 1][lane] = modulus.reduce(from[lane] * BASE);
                factors_[PIECES * i][lane] = from[lane];
            }
        }
        for (size_t first = 0; first < product.length; first += STRETCH) {
            const size_t size = std::min(STRETCH, product.length - first);
            for (size_t i = 0; i < count; ++i)
                if (size == STRETCH)  // a constant length makes a faster loop
                    cut(i, product.rows[i] + first, STRETCH);
                else
                    cut(i, product.rows[i] + first, size);
            for (size_t lane = 0; lane < LANES; lane += VECTORS * WIDTH) {
                size_t j = 0;
                for (; j + TILE <= size; j += TILE)
                    add_tile<Bytes, VECTORS, TILE>(product, first, j, lane);
                for (; j < size; ++j) add_tile<Bytes, VECTORS, 1>(product, first, j, lane);
            }
        }
    }

    void cut(size_t i, const double* __restrict row, size_t size) {
        double* __restrict low = pieces_[PIECES * i], * __restrict high = pieces_[PIECES * i + 1];
        for (size_t j = 0; j < size; ++j) {
            if constexpr (PIECES == 2) high[j] = nearest(row[j] * (1 / BASE));
            low[j] = PIECES == 2 ? row[j] - high[j] * BASE : row[j];
        }
    }

    template <int Bytes, size_t VECTORS, size_t TILE>
    void add_tile(const Product& product, size_t first, size_t j, size_t lane) const {
        using Vector = Lanes<double, Bytes>;
        const size_t count = PIECES * product.factors.rows;
        Vector *targets[TILE], sums[TILE][VECTORS];
#pragma GCC unroll 8
        for (size_t t = 0; t < TILE; ++t) {
            targets[t] = (Vector*)(product.sums[product.columns[first + j + t]] + lane);
            for (size_t v = 0; v < VECTORS; ++v) sums[t][v] = targets[t][v];
        }
        size_t i = 0;
        do {
            const Vector* factors = (const Vector*)&factors_[i][lane];
#pragma GCC unroll 8
            for (size_t t = 0; t < TILE; ++t)
                for (size_t v = 0; v < VECTORS; ++v) sums[t][v] += pieces_[i][j + t] * factors[v];
        } while (++i < count);
#pragma GCC unroll 8
        for (size_t t = 0; t < TILE; ++t)
            for (size_t v = 0; v < VECTORS; ++v) targets[t][v] = sums[t][v];
    }

    const Modulus modulus_;
    alignas(64) double factors_[PIECES * Bundle::MOST_ROWS][MOST_LANES];
    alignas(64) double pieces_[PIECES * Bundle::MOST_ROWS + 1][STRETCH];
};

}  // namespace f4
