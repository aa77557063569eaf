// Faults with sparse syndromes, of which a word takes at most one at each place.
#pragma once

#include "common/sparse.hpp"
#include "distance/finds.hpp"
#include "distance/rows.hpp"

namespace distance {

// A search finds the words whose first fault is one of the `leaders`. The caller sorts the places
// so that every word has an image of that kind, under a symmetry or a scalar.
struct Faults {
    u64 modulus;
    SparseRows syndromes, flips;
    std::vector<u32> next_place;  // for each fault, the first that may follow it in a word
    std::vector<u32> leaders;

    u32 size() const { return next_place.size(); }

    bool cancel(const std::vector<u64>& word, const SparseRows& effects) const {
        std::vector<std::pair<u32, u32>> entries;
        for (u64 fault : word)
            for (u32 i = effects.starts[fault]; i < effects.starts[fault + 1]; ++i)
                entries.emplace_back(effects.columns[i], effects.digits[i]);
        std::sort(entries.begin(), entries.end());
        u64 sum = 0;
        for (size_t i = 0; i < entries.size(); ++i) {
            if (sum && entries[i].first != entries[i - 1].first) return false;
            sum = (sum + entries[i].second) % modulus;
        }
        return !sum;
    }

    // With observables, a word must flip one.
    bool counts(const std::vector<u64>& word) const { return !flips.width || !cancel(word, flips); }
};

}  // namespace distance
