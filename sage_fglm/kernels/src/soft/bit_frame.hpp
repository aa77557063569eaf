// The frame of the soft search for binary codes whose syndrome fits in two machine words.
#pragma once

#include <numeric>

#include "common/job.hpp"
#include "common/simd.hpp"
#include "soft/costs.hpp"
#include "soft/digit_checks.hpp"

inline int lowest_bit(u128 bits) {
    return u64(bits) ? __builtin_ctzll(u64(bits)) : 64 + __builtin_ctzll(u64(bits >> 64));
}

// Spelled out, since the builtin is a call where the compiler may not assume the instruction.
template <class Bits>
int count_bits(Bits bits) {
    if constexpr (sizeof(Bits) > 8) return count_bits(u64(bits)) + count_bits(u64(bits >> 64));
    u64 x = bits;
    x -= x >> 1 & 0x5555555555555555;
    x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
    return ((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56;
}

// The values are log-likelihood ratios. Each free position has one move, and each pivot one bit.
template <class Bits>
class BitFrame {
public:
    BitFrame(const DigitChecks& checks, const std::vector<Bits>& columns)
        : n_(checks.length),
          nibbles_(ceil_divide(checks.digits, 4)),
          all_checks_(checks.digits ? ~Bits(0) >> (WIDTH - checks.digits) : 0),
          columns_(columns.data()),
          weights_(checks.table ? checks.table->by_index : TableEntries{}),
          costs_(n_),
          keys_(n_ + PADDING),
          order_(n_),
          reduced_(n_ + PADDING),
          free_(n_),
          states_(n_ + 1),
          cosets_(n_ + 1) {}

    bool read(const double* values, u8* word) {
        Bits coset = 0;
        bool ordinary = true;
        double* __restrict costs = costs_.data();
        const Bits* columns = columns_;
        for (int i = 0, n = n_; i < n; ++i) {
            const bool one = values[i] < 0;
            word[i] = one, costs[i] = std::abs(values[i]);
            coset ^= columns[i] & -Bits(one);
            ordinary &= costs[i] < 0x1p900;
        }
        cosets_[0] = coset;
        if (ordinary) return true;
        if (std::any_of(values, values + n_, [](double x) { return std::isnan(x); })) return false;
        make_finite(costs_);
        return true;
    }

    bool is_codeword() const { return cosets_[0] == 0; }

    void solve_for_pivots(Job&) {
        vectorized([&](auto simd) {
            sort_positions<simd.bytes>();
            eliminate<simd.bytes>();
        });
        for (int nibble = 0; nibble < nibbles_; ++nibble) {
            const double* cost = pivot_costs_ + 4 * nibble;
            const double low[4] = {0, cost[0], cost[1], cost[0] + cost[1]};
            const double high[4] = {0, cost[2], cost[3], cost[2] + cost[3]};
            for (int bits = 0; bits < 16; ++bits)
                sums_[nibble][bits] = low[bits & 3] + high[bits >> 2];
        }
    }

    void list_moves(double bound) {
        for (; unread_ < n_ && costs_[order_[unread_]] < bound; ++unread_) add_free(unread_, 0);
        cheapest_known_ = 0;
    }

    int free_count() const { return free_count_; }
    int first_move(int j) const { return j; }
    double least_cost(int j) const { return free_[j].cost; }
    double cost(int move) const { return free_[move].cost; }
    void step(int depth, int move) { states_[depth + 1] = states_[depth] ^ free_[move].column; }

    // The cost of the pivots, or infinity where their number shows that it is not below the bound.
    double pivot_cost(int depth, double bound) const {
        if (WIDTH > 32 && least_sums_[count_bits(states_[depth])] >= bound) return INFINITE_COST;
        return sum(states_[depth]);
    }

    double settled_cost(int depth, int j) const { return sum(states_[depth] & free_[j].beyond); }

    // What the positions other than one more move must cost, after this move from this depth.
    double table_bound(int depth, int move) {
        if (!weights_) return 0;
        cosets_[depth + 1] = cosets_[depth] ^ columns_[free_[move].position];
        const int others =
            std::clamp<i64>(weights_[cosets_[depth + 1]] - 1, 0, std::min(n_, WIDTH));
        for (; cheapest_known_ < others; ++cheapest_known_)
            cheapest_[cheapest_known_ + 1] =
                cheapest_[cheapest_known_] + costs_[order_[cheapest_known_]];
        return cheapest_[others];
    }

    // Changes the hard decision into the codeword of these moves.
    void write(const std::vector<int>& path, u8* word) const {
        Bits state = states_[0];
        for (int move : path) word[free_[move].position] ^= 1, state ^= free_[move].column;
        for (; state; state &= state - 1) word[pivots_[lowest_bit(state)]] ^= 1;
    }

private:
    static constexpr int WIDTH = 8 * sizeof(Bits), PADDING = 16, RANKED_BITS = 9;

    struct Free {
        double cost;
        Bits column, beyond;  // `beyond` has the pivots that are more reliable
        int position;
    };

    double sum(Bits state) const {
        double total = 0;
        for (int nibble = 0; nibble < nibbles_; ++nibble, state >>= 4)
            total += sums_[nibble][state & 15];
        return total;
    }

    void add_free(int rank, Bits beyond) {
        free_[free_count_++] = {costs_[order_[rank]], reduced_[rank], beyond, order_[rank]};
    }

    // Counting the lesser keys has no branch to miss. The keys are rounded, so insertion finishes.
    template <int Bytes>
    void sort_positions() {
        const int n = n_;
        int *order = order_.data(), *keys = keys_.data();
        const double* costs = costs_.data();
        if (n > 1 << RANKED_BITS) {
            std::iota(order, order + n, 0);
            return std::stable_sort(order, order + n,
                                    [&](int a, int b) { return costs[a] < costs[b]; });
        }
        for (int i = 0; i < n; ++i) {
            u64 bits;
            std::memcpy(&bits, costs + i, sizeof bits);
            keys[i] = bits >> (32 + RANKED_BITS) << RANKED_BITS | i;
        }
        using Keys = Lanes<int, Bytes>;
        constexpr int LANES = Bytes / sizeof(int);
        for (int first = 0; first < n; first += LANES) {
            const Keys own = *reinterpret_cast<const Keys*>(keys + first);
            Keys ranks = {};
            for (int i = 0; i < n; ++i) ranks -= own > keys[i];
            for (int lane = 0; lane < LANES && first + lane < n; ++lane)
                order[ranks[lane]] = first + lane;
        }
        for (int i = 1; i < n; ++i)
            for (int j = i; j > 0 && costs[order[j]] < costs[order[j - 1]]; --j)
                std::swap(order[j], order[j - 1]);
    }

    // Adds `change` to the columns from `rank` on that have this bit.
    template <int Bytes>
    void clear_row(int rank, Bits bit, Bits change) {
        Bits* reduced = reduced_.data();
        if constexpr (WIDTH > 64) {
            for (int i = rank, n = n_; i <= n; ++i) reduced[i] ^= reduced[i] & bit ? change : 0;
        } else {
            using Columns = Lanes<Bits, Bytes>;
            constexpr int LANES = Bytes / sizeof(Bits);
            for (int first = rank / LANES * LANES, n = n_; first <= n; first += LANES) {
                Columns& some = *reinterpret_cast<Columns*>(reduced + first);
                some ^= Columns((some & bit) == bit) & change;
            }
        }
    }

    // Gauss and Jordan on the sorted columns, with the syndrome as the last of them.
    template <int Bytes>
    void eliminate() {
        const int n = n_;
        Bits *reduced = reduced_.data(), open = all_checks_;
        for (int rank = 0; rank < n; ++rank) reduced[rank] = columns_[order_[rank]];
        reduced[n] = cosets_[0];
        free_count_ = 0;
        int rank = 0, pivots = 0;
        for (; open && rank < n; ++rank) {
            const Bits column = reduced[rank], fresh = column & open, bit = fresh & -fresh;
            if (!fresh) {
                add_free(rank, open);
                continue;
            }
            open ^= bit;
            pivots_[lowest_bit(bit)] = order_[rank];
            pivot_costs_[lowest_bit(bit)] = costs_[order_[rank]];
            least_sums_[pivots + 1] = least_sums_[pivots] + costs_[order_[rank]], ++pivots;
            clear_row<Bytes>(rank, bit, column ^ bit);
        }
        unread_ = rank, states_[0] = reduced[n];
        INVARIANT(!(states_[0] & open));
    }

    int n_, nibbles_, free_count_ = 0, unread_ = 0, cheapest_known_ = 0;
    Bits all_checks_;
    const Bits* columns_;
    TableEntries weights_;
    std::vector<double> costs_;
    std::vector<int> keys_, order_;
    std::vector<Bits> reduced_;
    std::vector<Free> free_;
    std::vector<Bits> states_, cosets_;
    int pivots_[WIDTH] = {};
    double pivot_costs_[WIDTH] = {}, sums_[WIDTH / 4][16] = {};
    double cheapest_[WIDTH + 1] = {}, least_sums_[WIDTH + 1] = {};  // of so many positions; pivots
};
