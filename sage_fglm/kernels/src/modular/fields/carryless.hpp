// The packing for GF(2^n) within one word. Short elements share a word, so far apart that their
// products with one more element do not meet.
#pragma once

#include "modular/fields/binary.hpp"

class CarrylessPacking {
    static constexpr size_t WORDS = 8, MOST_SLOTS = 4;

    const BinaryField<1>& scalars_;
    const size_t spacing_, slots_;

public:
    explicit CarrylessPacking(const BinaryField<1>& scalars)
        : scalars_(scalars),
          spacing_(2 * scalars.degree() - 1),
          slots_(std::min(MOST_SLOTS, 1 + (64 - scalars.degree()) / spacing_)),
          group(WORDS * slots_) {}

    const size_t group;
    using Pieces = Element;
    using Packed = std::vector<u64>;  // by column; row i is in slot i / WORDS of word i % WORDS

    Packed pack(View rows) const {
        Packed packed(rows.columns * WORDS);
        for (size_t i = 0; i < rows.rows; ++i)
            for (size_t k = 0; k < rows.columns; ++k)
                packed[k * WORDS + i % WORDS] |= words(rows[i])[k] << i / WORDS * spacing_;
        return packed;
    }

    const Cell* cut(Pieces&, const Cell* column, size_t) const { return column; }

    void multiply(Cell* products, size_t count, const Packed& packed, const Cell* column) const {
        WordPair sums[WORDS] = {};
        if (!sum_by_vectors(sums, packed, words(column)))
            for (size_t i = 0; i < packed.size(); i += WORDS)
                for (size_t word = 0; word < WORDS; ++word)
                    sums[word] ^= scalars_.carryless(packed[i + word], words(column)[i / WORDS]);
        const u128 mask = (u128(1) << spacing_) - 1;
        for (size_t i = 0; i < count; ++i)
            words(products)[i] =
                scalars_.reduced(joined(sums[i % WORDS]) >> i / WORDS * spacing_ & mask);
    }

private:
#if defined(__x86_64__)
    static bool sum_by_vectors(WordPair* sums, const Packed& packed, const Word* column) {
        static const bool can = vector_bytes() == 64 && __builtin_cpu_supports("vpclmulqdq");
        return can && (sum_by_avx512(sums, packed, column), true);
    }

    __attribute__((target("avx512f,vpclmulqdq"))) static void sum_by_avx512(WordPair* sums,
                                                                            const Packed& packed,
                                                                            const Word* column) {
        __m512i halves[2] = {};  // for the even words, and the odd ones
        for (size_t i = 0; i < packed.size(); i += WORDS) {
            const __m512i entries = _mm512_loadu_si512(&packed[i]);
            const __m512i factor = _mm512_set1_epi64(column[i / WORDS]);
            halves[0] ^= _mm512_clmulepi64_epi128(entries, factor, 0);
            halves[1] ^= _mm512_clmulepi64_epi128(entries, factor, 1);
        }
        WordPair pairs[2][WORDS / 2];
        std::memcpy(pairs, halves, sizeof pairs);
        for (size_t word = 0; word < WORDS; ++word) sums[word] = pairs[word % 2][word / 2];
    }
#else
    static bool sum_by_vectors(WordPair*, const Packed&, const Word*) { return false; }
#endif
};
