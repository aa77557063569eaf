// The shape of a trellis: its sections, and where the open checks lie in a state's key.
#pragma once

#include <cmath>
#include <random>

#include "common/sparse.hpp"

namespace trellis {

constexpr u32 NONE = ~u32(0);
constexpr u32 LANES = 32;         // a state weighs so many faults at once
constexpr u32 ENOUGH_LANES = 20;  // a section with fewer faults goes on past a check that closes

// Its symbols are first, ..., first + faults. Its faults have the numbers from `fault` on in the
// trellis, and from `column` on in the model.
struct Place {
    u32 first, faults, fault, column;
};

// A check that a section touches, and its bit in the keys.
struct Edge {
    u32 check, slot;
    bool opens;
};

// The edges of a section that lie in one word of the keys, in the sequence of their bits.
struct Window {
    u32 word, first_edge;
    u64 mask;
};

struct Range {
    u32 begin, end;
};

// Consecutive places, between which states are pruned. They have at most LANES faults, or are one.
struct Section {
    Range places, faults, edges, windows;
};

// A key has the observables so far, and the residual syndrome on the open checks. A check is open
// from its first section to its last, and then leaves its slot to another.
class Sections {
public:
    // Place i has the symbols starts[i], ..., starts[i + 1] - 1. They flip `checks` and `flips`.
    Sections(SparseRows check_rows, u32 detectors, SparseRows flip_rows,
             const std::vector<u32>& starts, const std::vector<u32>& sequence)
        : checks(std::move(check_rows)),
          flips(std::move(flip_rows)),
          slots(checks.width, NONE),
          detectors(detectors) {
        for (u32 i : sequence)
            if (const u32 count = starts[i + 1] - starts[i] - 1)
                places.push_back(
                    {starts[i], count, std::exchange(faults, faults + count), starts[i] - i});
        std::vector<u32> last(checks.width, NONE), free;
        for (u32 i = 0; i < places.size(); ++i)
            for (u32 check : touched(places[i])) last[check] = i;
        u32 used = flips.width;
        for (u32 begin = 0; begin < places.size(); begin = all.back().places.end)
            add_section({begin, end_of_section(begin, last)}, last, free, used);
        words = used / 64 + 1, width = used - flips.width;
        salts.resize(checks.width + flips.width);
        std::generate(salts.begin(), salts.end(), std::mt19937());
    }

    SparseRows checks, flips;
    std::vector<u32> slots;  // of each check; NONE if no fault flips it
    std::vector<u32> salts;  // the hash of each check, and then of each observable
    std::vector<Place> places;
    std::vector<Edge> edges;
    std::vector<Window> windows;
    std::vector<Section> all;
    u32 detectors;  // the first checks; the others are sums of them
    u32 faults = 0, words = 0;
    u32 width = 0;  // the most checks that are open at once

private:
    SparseRows::Columns touched(const Place& place) const {
        return checks.between(place.first, place.first + place.faults + 1);
    }

    u32 end_of_section(u32 begin, const std::vector<u32>& last) const {
        for (u32 i = begin; i < places.size(); ++i) {
            const u32 count = places[i].fault + places[i].faults - places[begin].fault;
            if (i > begin && count > LANES) return i;
            for (u32 check : touched(places[i]))
                if (last[check] == i && count > ENOUGH_LANES) return i + 1;
        }
        return places.size();
    }

    void add_section(Range own, const std::vector<u32>& last, std::vector<u32>& free, u32& used) {
        const u32 first_edge = edges.size(), first_window = windows.size();
        std::vector<u32> met;
        for (u32 i = own.begin; i < own.end; ++i)
            for (u32 check : touched(places[i])) met.push_back(check);
        std::sort(met.begin(), met.end());
        met.erase(std::unique(met.begin(), met.end()), met.end());
        for (u32 check : met) {
            const bool opens = slots[check] == NONE;
            if (opens && free.empty()) free.push_back(used++);
            if (opens) slots[check] = free.back(), free.pop_back();
            edges.push_back({check, slots[check], opens});
        }
        std::sort(edges.begin() + first_edge, edges.end(),
                  [](const Edge& a, const Edge& b) { return a.slot < b.slot; });
        for (u32 e = first_edge; e < edges.size(); ++e) {
            const u32 slot = edges[e].slot;
            if (e == first_edge || windows.back().word != slot / 64)
                windows.push_back({slot / 64, e, 0});
            windows.back().mask |= u64(1) << slot % 64;
            if (last[edges[e].check] < own.end) free.push_back(slot);
        }
        const Place& final = places[own.end - 1];
        all.push_back({own,
                       {places[own.begin].fault, final.fault + final.faults},
                       {first_edge, u32(edges.size())},
                       {first_window, u32(windows.size())}});
    }
};

}  // namespace trellis
