// The states at one point of a trellis, and the faults that led to them.
#pragma once

#include "trellis/prices.hpp"

namespace trellis {

// The fault sets so far that have one key.
struct State {
    double cost = DEAD;  // of them all, or of the likeliest
    double lead = DEAD;  // in the second case, how much more the next one costs
    u32 hash = 0;
    u32 trail = NONE;   // the last step of one of them
    float outside = 0;  // the tolls of the checks that this section does not touch
    float inside = 0;   // those of the others, after the section
    float promise = 0;  // its score, when states are pruned
    u32 wanted = 0;     // the lanes of the faults that are worth adding to it
};

class Frontier {
public:
    std::vector<State> states;
    u32 size = 0;

    explicit Frontier(u32 words) : words_(words) {}

    u64* key(u32 s) { return &keys_[size_t(s) * words_]; }

    void start() {
        size = 0;
        grow(1);
        std::fill_n(key(0), words_, 0);
        states[size++] = {0};
        mask_ = 0;
    }

    // Makes room for so many calls of find_or_add().
    void reserve(u32 more) {
        grow(size + more);
        if (2 * (size + more) > mask_) index(size + more);
    }

    // The state whose key is the parent's plus the effect. If there is none, it is the new last
    // one.
    u32 find_or_add(u32 parent, const u64* effect, u32 hash) {
        u64* sum = key(size);
        for (u32 w = 0; w < words_; ++w) sum[w] = key(parent)[w] ^ effect[w];
        u32 slot = hash & mask_;
        for (u32 s; (s = table_[slot]) != NONE; slot = (slot + 1) & mask_)
            if (states[s].hash == hash && std::equal(sum, sum + words_, key(s), std::equal_to()))
                return s;
        return table_[slot] = size++;
    }

    // Keeps the states whose promise is at most `limit`, but only `most` of them. The best is
    // first. Returns whether others had to go.
    bool keep(float limit, u32 most) {
        u32 kept = 0, best = 0;
        for (u32 s = 0; s < size; ++s) {
            if (!(states[s].promise <= limit)) continue;
            if (kept != s) move(s, kept);
            best = states[kept].promise < states[best].promise ? kept : best;
            ++kept;
        }
        size = kept, mask_ = 0;
        if (best) {
            std::swap(states[0], states[best]);
            std::swap_ranges(key(0), key(0) + words_, key(best));
        }
        if (size <= most) return false;
        keep_best(most);
        return true;
    }

    u32 extend(u32 trail, u32 fault) {
        steps_.push_back({fault, trail});
        return steps_.size() - 1;
    }

    std::vector<u32> faults_of(u32 trail) const {
        std::vector<u32> faults;
        for (; trail != NONE; trail = steps_[trail].previous) faults.push_back(steps_[trail].fault);
        return faults;
    }

    // A step comes after its previous one, so one pass marks the live steps and one moves them.
    void forget_dead_trails() {
        if (steps_.size() < most_steps_) return;
        std::vector<u32> moved(steps_.size(), NONE);
        for (u32 s = 0; s < size; ++s)
            for (u32 t = states[s].trail; t != NONE && moved[t]; t = steps_[t].previous)
                moved[t] = 0;
        auto now = [&](u32 t) { return t == NONE ? NONE : moved[t]; };
        u32 kept = 0;
        for (u32 t = 0; t < steps_.size(); ++t)
            if (moved[t] != NONE)
                steps_[moved[t] = kept++] = {steps_[t].fault, now(steps_[t].previous)};
        for (u32 s = 0; s < size; ++s) states[s].trail = now(states[s].trail);
        steps_.resize(kept);
        most_steps_ = 2 * size_t(kept) + FEW_STEPS;
    }

private:
    static constexpr size_t FEW_STEPS = 1 << 12;
    struct Step {
        u32 fault, previous;
    };

    const u32 words_;
    u32 mask_ = 0;  // of the hash table; 0 while that is out of date
    std::vector<u64> keys_;
    std::vector<u32> table_;
    std::vector<Step> steps_;
    size_t most_steps_ = FEW_STEPS;

    void grow(u32 room) {
        if (room > states.size()) states.resize(room), keys_.resize(size_t(room) * words_);
    }

    void move(u32 from, u32 to) {
        states[to] = states[from];
        for (u32 w = 0; w < words_; ++w) key(to)[w] = key(from)[w];
    }

    void keep_best(u32 most) {
        std::vector<std::pair<float, u32>> ranks(size);
        for (u32 s = 0; s < size; ++s) ranks[s] = {states[s].promise, s};
        std::nth_element(ranks.begin(), ranks.begin() + most, ranks.end());
        u32 kept = 0;
        for (u32 s = 0; s < size; ++s)
            if (std::pair(states[s].promise, s) < ranks[most]) move(s, kept++);
        size = kept;
    }

    void index(u32 room) {
        mask_ = (u64(8) << (31 - __builtin_clz(room | 8))) - 1;
        table_.assign(size_t(mask_) + 1, NONE);
        for (u32 s = 0; s < size; ++s) {
            u32 slot = states[s].hash & mask_;
            while (table_[slot] != NONE) slot = (slot + 1) & mask_;
            table_[slot] = s;
        }
    }
};

}  // namespace trellis
