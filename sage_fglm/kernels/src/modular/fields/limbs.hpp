// The packing for a large prime. An element is cut into limbs of 22 bits, of which a double adds up
// 512 products exactly.
#pragma once

#include "modular/fields/large_prime.hpp"
#include "modular/fields/widening.hpp"

template <size_t WORDS>
class LimbPacking {
public:
    explicit LimbPacking(const LargePrime<WORDS>& scalars) : scalars_(scalars) {}

    static constexpr size_t group = 8;
    using Pieces = Element;
    using Packed = std::vector<std::int32_t>;  // by column, limb and row

    Packed pack(View rows) const {
        Packed packed(rows.columns * LIMBS * group);
        for (size_t i = 0; i < rows.rows; ++i)
            for (size_t k = 0; k < rows.columns; ++k)
                cut_element(&packed[k * LIMBS * group + i], group, rows.at(i, k));
        return packed;
    }

    const Cell* cut(Pieces& pieces, const Cell* column, size_t size) const {
        pieces.resize(size * LIMBS);
        for (size_t k = 0; k < size; ++k) cut_element(&pieces[k * LIMBS], 1, column + k * WORDS);
        return pieces.data();
    }

    void multiply(Cell* products, size_t count, const Packed& packed, const Cell* pieces) const {
        u64 sums[2 * WORDS + 1][group];
        vectorized<64>([&](auto simd) {
            for (size_t row = 0; row < count; row += simd.bytes / sizeof(double))
                sum_products<simd.bytes>(sums, row, packed, pieces);
        });
        std::fill_n(products, count * WORDS, 0);
        for (size_t row = 0; row < count; ++row) {
            auto sum = scalars_.new_sum();
            for (size_t i = 0; i < 2 * WORDS - 1; ++i) sum.columns[i].low = sums[i][row];
            sum.columns[2 * WORDS - 2].middle = sums[2 * WORDS - 1][row];
            sum.columns[2 * WORDS - 2].high = sums[2 * WORDS][row];
            scalars_.settle(products + row * WORDS, sum);
        }
    }

private:
    static constexpr size_t BITS = 22, LIMBS = 3 * WORDS, DIGITS = 2 * LIMBS + 2, RUN = 512 / LIMBS;
    static constexpr u64 MASK = (u64(1) << BITS) - 1;
    // With few limbs each pair has a sum of its own, so that no addition waits for another.
    static constexpr size_t STRIDE = WORDS == 1 ? LIMBS : 1, SUMS = (LIMBS - 1) * STRIDE + LIMBS;

    template <class Limb>
    static void cut_element(Limb* limbs, size_t stride, const Cell* element) {
#pragma GCC unroll 12
        for (size_t i = 0; i < LIMBS; ++i) {
            const size_t word = i * BITS / 64, shift = i * BITS % 64;
            u64 bits = words(element)[word] >> shift;
            if (shift + BITS > 64 && word + 1 < WORDS)
                bits |= words(element)[word + 1] << (64 - shift);
            limbs[i * stride] = int(bits & MASK);
        }
    }

    // Writes the words of the sums of products, for one vector of rows.
    template <int Bytes>
    static void sum_products(u64 (*to)[group], size_t row, const Packed& packed,
                             const Cell* pieces) {
        using Doubles = Lanes<double, Bytes>;
        using Integers = Lanes<u64, Bytes>;
        const size_t size = packed.size() / (LIMBS * group);
        Integers digits[DIGITS] = {};
        for (size_t first = 0; first < size; first += RUN) {
            Doubles sums[SUMS] = {};
            for (size_t k = first; k < std::min(first + RUN, size); ++k)
#pragma GCC unroll 12
                for (size_t i = 0; i < LIMBS; ++i) {
                    const Doubles limb = widened<Bytes>(&packed[(k * LIMBS + i) * group + row]);
#pragma GCC unroll 12
                    for (size_t j = 0; j < LIMBS; ++j)
                        sums[i * STRIDE + j] += limb * pieces[k * LIMBS + j];
                }
#pragma GCC unroll 23
            for (size_t s = 0; s < SUMS; ++s)
                digits[s / STRIDE + s % STRIDE] +=
                    (Integers) __builtin_convertvector(sums[s], Lanes<i64, Bytes>);
            for (size_t i = 0; i + 1 < DIGITS; ++i)
                digits[i + 1] += digits[i] >> BITS, digits[i] &= MASK;
        }
        Integers whole[2 * WORDS + 1] = {};
#pragma GCC unroll 26
        for (size_t i = 0; i < DIGITS; ++i) {
            const size_t word = i * BITS / 64, shift = i * BITS % 64;
            whole[word] |= digits[i] << shift;
            if (shift + BITS > 64) whole[word + 1] |= digits[i] >> (64 - shift);
        }
        for (size_t i = 0; i <= 2 * WORDS; ++i) std::memcpy(&to[i][row], &whole[i], Bytes);
    }

    const LargePrime<WORDS>& scalars_;
};
