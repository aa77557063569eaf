// A code's checks as plain digits, and the weights of its cosets if a table knows them.
#pragma once

#include "cosets/entries.hpp"
#include "cosets/group.hpp"

inline void add_multiple(u32* target, const u32* source, int count, u64 factor, u32 m) {
    if (!factor) return;
    if (m == 2)
        for (int i = 0; i < count; ++i) target[i] ^= source[i];
    else
        for (int i = 0; i < count; ++i) target[i] = (target[i] + factor * source[i]) % m;
}

struct CosetWeights {
    SyndromeGroup group;
    TableEntries by_index;            // in the Hamming metric
    std::vector<Syndrome> syndromes;  // of each symbol, at position * q + symbol
};

// A symbol is `degree` digits modulo `modulus`, and a syndrome is `digits` such digits.
struct DigitChecks {
    u32 modulus, q;
    int degree, length, digits;
    std::vector<u32> columns;  // the syndrome of each digit of each position
    std::optional<CosetWeights> table;

    const u32* columns_at(int position) const {
        return columns.data() + u64(position) * degree * digits;
    }
};
