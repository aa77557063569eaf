// The min-plus passes of binary columns, in place, for a table that the last-level cache holds.
//
// A few columns span a cube. The vectors at its corners are shifted on their way into registers,
// so that equal lanes are neighbours, and shifted back. That spares the copy into a tile, but
// visits the table more often. Where the columns are dependent, equal corners come out the same.
#pragma once

#include <array>

#include "cosets/sweep.hpp"

// Lowers each corner's keys by those of its neighbours: along(a, keys) extends them by column a.
template <int Axes, class Vector, class Along>
inline void relax_corners(Vector* keys, Along along) {
#pragma GCC unroll 4
    for (int a = 0; a < Axes; ++a)
#pragma GCC unroll 16
        for (int c = 0; c < 1 << Axes; ++c) {
            if (c >> a & 1) continue;
            const Vector x = keys[c], y = keys[c | 1 << a];
            const Vector from_x = along(a, x), from_y = along(a, y);
            keys[c] = x < from_y ? x : from_y;
            keys[c | 1 << a] = y < from_x ? y : from_x;
        }
}

// The axes whose corners fit in the registers.
constexpr int cube_axes(int vector_bytes) { return vector_bytes == 64 ? 4 : 3; }

class Cube {
public:
    static bool suits(const Layout& layout, const SyndromeGroup& group, const Symbols& symbols) {
        return group.is_binary && symbols.q == 2 && LINE_DIGITS <= group.digits &&
               group.digits <= CACHED_DIGITS && layout.key_bytes == 1 && !layout.step_bits &&
               !layout.nibbles;
    }

    // Takes the next columns. Zero columns, which change nothing, make up for missing ones.
    Cube(const SyndromeGroup& group, std::deque<Column<u64>>& pending)
        : free_((u64(1) << group.digits) - CACHE_LINE) {
        for (int a = 0; a < cube_axes(vector_bytes()); ++a) {
            u64 column = 0;
            if (!pending.empty()) {
                column = pending[0].generators[0], costs_[a] = pending[0].weights[1];
                pending.pop_front(), ++axes_;
            }
            for (int c = 0; c < 1 << a; ++c) offsets_[c | 1 << a] = offsets_[c] ^ column;
        }
        for (const u64 offset : offsets_) free_ &= ~(u64(1) << (63 - __builtin_clzll(offset | 1)));
    }

    // Before the passes: the least cost of a codeword that uses one of the columns, and no later
    // one.
    u64 least_new_weight(const u8* table, u64 ceiling) const {
        u64 least = ~u64(0);
        for (int c = 1; c < 1 << axes_; ++c) {
            u64 cost = table[offsets_[c]];
            if (cost >= ceiling) continue;
            for (int a = 0; a < axes_; ++a) cost += (c >> a & 1) * costs_[a];
            least = std::min(least, cost);
        }
        return least;
    }

    void run(Job& job, u8* table) const {
        const u64 piece = PIECE_BYTES / CACHE_LINE >> cube_axes(vector_bytes());
        job.for_ranges(u64(1) << __builtin_popcountll(free_), piece, [&](u64 begin, u64 end, int) {
            vectorized<64>([&](auto simd) { relax<simd.bytes>(table, begin, end); });
        });
    }

private:
    static constexpr int LINE_DIGITS = 6, CACHED_DIGITS = 24, MOST_AXES = cube_axes(64);
    static constexpr u64 PREFETCH_CUBES = 16;

    // Where the cube of this number starts.
    u64 start_of(u64 number) const {
        u64 start = 0;
        for (u64 digits = free_; digits; digits &= digits - 1, number >>= 1)
            start |= (number & 1) * (digits & -digits);
        return start;
    }

    template <int Bytes>
    void relax(u8* table, u64 begin, u64 end) const {
        constexpr int AXES = cube_axes(Bytes), CORNERS = 1 << AXES;
        using Vector = Lanes<u8, Bytes>;
        alignas(CACHE_LINE) XorShuffle<Bytes> shuffles[CORNERS];
        u64 vectors[CORNERS];
#pragma GCC unroll 1  // else the compiler keeps their parts, and joins them at each use
        for (int c = 0; c < CORNERS; ++c)
            shuffles[c].set(offsets_[c]), vectors[c] = offsets_[c] & -Bytes;
        const auto costs = costs_;
        const u64 digits = free_ | (CACHE_LINE - Bytes);
        u64 start = start_of(begin), ahead = start_of(begin + PREFETCH_CUBES);
        for (u64 left = (end - begin) * (CACHE_LINE / Bytes); left; --left) {
            Vector keys[CORNERS];
#pragma GCC unroll 16
            for (int c = 0; c < CORNERS; ++c) {
                __builtin_prefetch(table + (ahead ^ vectors[c]));
                shuffles[c](&keys[c], table + (start ^ vectors[c]));
            }
            relax_corners<AXES>(keys, [&](int a, Vector own) { return own + costs[a]; });
#pragma GCC unroll 16
            for (int c = 0; c < CORNERS; ++c)
                shuffles[c](table + (start ^ vectors[c]), (u8*)&keys[c]);
            start = (start - digits) & digits, ahead = (ahead - digits) & digits;
        }
    }

    u64 free_;  // the digits that number the cubes: those of a cache line at which no offset ends
    std::array<u64, 1 << MOST_AXES> offsets_{};
    std::array<u8, MOST_AXES> costs_{};
    int axes_ = 0;
};
