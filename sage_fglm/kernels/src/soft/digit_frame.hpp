// The frame of the soft search for any alphabet.
#pragma once

#include <numeric>

#include "common/inverse.hpp"
#include "common/job.hpp"
#include "soft/costs.hpp"
#include "soft/digit_checks.hpp"

// The values are q costs for each position. A position is a pivot if each of its digits can be
// solved for. Over a ring, or for an additive code, checks may be left over; they must come out 0.
// A state is minus the syndrome of the free positions, so it spells the pivots' symbols.
class DigitFrame {
public:
    explicit DigitFrame(const DigitChecks& checks)
        : checks_(checks),
          m_(checks.modulus),
          n_(checks.length),
          digits_(checks.digits),
          block_(checks.degree * digits_),
          costs_(u64(n_) * checks.q),
          reliability_(n_),
          hard_(n_),
          order_(n_),
          states_(u64(n_ + 1) * digits_),
          cosets_(n_ + 1),
          cheapest_(n_ + 1) {}

    bool read(const double* values, u32* word) {
        if (!read_costs(values, checks_.q, costs_)) return false;
        std::fill_n(state(0), digits_, 0);
        for (int i = 0; i < n_; ++i) {
            const double* costs = costs_at(i);
            word[i] = hard_[i] = std::min_element(costs, costs + checks_.q) - costs;
            reliability_[i] = INFINITE_COST;
            for (u32 symbol = 0; symbol < checks_.q; ++symbol)
                if (symbol != hard_[i]) reliability_[i] = std::min(reliability_[i], costs[symbol]);
            add_change(state(0), checks_.columns_at(i), 0, hard_[i]);
        }
        return true;
    }

    bool is_codeword() const { return is_zero(state(0)); }

    void solve_for_pivots(Job& job) {
        std::iota(order_.begin(), order_.end(), 0);
        std::stable_sort(order_.begin(), order_.end(),
                         [&](int a, int b) { return reliability_[a] < reliability_[b]; });
        reduced_ = checks_.columns;
        reduced_.insert(reduced_.end(), state(0), state(1));
        cosets_[0] = 0;
        for (int i = 0; checks_.table && i < n_; ++i)
            cosets_[0] = checks_.table->group.add(cosets_[0], syndrome(i, hard_[i]));
        pivots_.clear(), free_.clear();
        for (int rank = 0; rank < n_; ++rank) {
            const int position = order_[rank];
            cheapest_[rank + 1] = cheapest_[rank] + reliability_[position];
            trial_.assign(block_of(position), block_of(position) + block_);
            const bool is_pivot = eliminate(trial_, trial_.data());
            if (is_pivot) eliminate(reduced_, block_of(position));
            if (reduced_.size() > LONG_ELIMINATION) job.poll();
            (is_pivot ? pivots_ : free_).push_back(position);
        }
        std::copy_n(block_of(n_), digits_, state(0));
        for (int position : pivots_) add_change(state(0), block_of(position), hard_[position], 0);
    }

    // Lists the moves that cost less than the bound, and drops the positions that have none.
    void list_moves(double bound) {
        while (!free_.empty() && reliability_[free_.back()] >= bound) free_.pop_back();
        moves_.clear(), first_moves_.assign(1, 0), reach_.clear();
        int reach = 0;
        for (int position : free_) {
            for (u32 symbol = 0; symbol < checks_.q; ++symbol)
                if (symbol != hard_[position] && costs_at(position)[symbol] < bound)
                    moves_.push_back({costs_at(position)[symbol], position, symbol});
            std::stable_sort(moves_.begin() + first_moves_.back(), moves_.end(),
                             [](const Move& a, const Move& b) { return a.cost < b.cost; });
            first_moves_.push_back(moves_.size());
            for (int i = 0; i < block_; ++i)
                if (block_of(position)[i])
                    reach = std::max(reach, i % digits_ / checks_.degree + 1);
            reach_.push_back(reach);
        }
        changes_.resize(moves_.size() * digits_);
    }

    int free_count() const { return free_.size(); }
    int first_move(int j) const { return first_moves_[j]; }
    double least_cost(int j) const { return reliability_[free_[j]]; }
    double cost(int move) const { return moves_[move].cost; }

    void step(int depth, int move) {
        u32* change = changes_.data() + u64(move) * digits_;
        if (Move& made = moves_[move]; !std::exchange(made.is_ready, true)) {
            std::fill_n(change, digits_, 0);
            add_change(change, block_of(made.position), hard_[made.position], made.symbol);
        }
        const u32 *from = state(depth), m = m_;
        u32* to = state(depth + 1);
        for (int i = 0, digits = digits_; i < digits; ++i)
            to[i] = from[i] + change[i] - (from[i] >= m - change[i] ? m : 0);
    }

    double pivot_cost(int depth, double) const {
        return is_zero(state(depth), solved()) ? cost_from(depth, 0) : INFINITE_COST;
    }

    double settled_cost(int depth, int j) const { return cost_from(depth, reach_[j]); }

    // What the positions other than one more move must cost, after this move from this depth.
    double table_bound(int depth, int move) {
        if (!checks_.table) return 0;
        const SyndromeGroup& group = checks_.table->group;
        const Move& made = moves_[move];
        const Syndrome undone = group.negate(syndrome(made.position, hard_[made.position]));
        cosets_[depth + 1] =
            group.add(cosets_[depth], group.add(undone, syndrome(made.position, made.symbol)));
        const i64 weight = checks_.table->by_index[group.index(cosets_[depth + 1])];
        return cheapest_[std::clamp<i64>(weight - 1, 0, n_)];
    }

    // Changes the hard decision into the codeword of these moves.
    void write(const std::vector<int>& path, u32* word) {
        for (size_t depth = 0; depth < path.size(); ++depth) {
            step(depth, path[depth]);
            word[moves_[path[depth]].position] = moves_[path[depth]].symbol;
        }
        for (size_t i = 0; i < pivots_.size(); ++i) word[pivots_[i]] = symbol_at(path.size(), i);
    }

private:
    static constexpr size_t LONG_ELIMINATION = 1 << 12;

    struct Move {
        double cost;
        int position;
        u32 symbol;
        bool is_ready = false;
    };

    int solved() const { return pivots_.size() * checks_.degree; }
    u32* state(int depth) { return states_.data() + u64(depth) * digits_; }
    const u32* state(int depth) const { return states_.data() + u64(depth) * digits_; }
    u32* block_of(int position) { return reduced_.data() + u64(position) * block_; }
    const double* costs_at(int position) const { return &costs_[u64(position) * checks_.q]; }

    bool is_zero(const u32* digits, int first = 0) const {
        return std::all_of(digits + first, digits + digits_, [](u32 digit) { return !digit; });
    }

    Syndrome syndrome(int position, u32 symbol) const {
        return checks_.table->syndromes[u64(position) * checks_.q + symbol];
    }

    u32 symbol_at(int depth, int pivot) const {
        u32 symbol = 0;
        for (int d = checks_.degree; d-- > 0;)
            symbol = symbol * m_ + state(depth)[pivot * checks_.degree + d];
        return symbol;
    }

    double cost_from(int depth, size_t pivot) const {
        double total = 0;
        for (; pivot < pivots_.size(); ++pivot)
            total += costs_at(pivots_[pivot])[symbol_at(depth, pivot)];
        return total;
    }

    // Updates a state for a position whose symbol changes.
    void add_change(u32* target, const u32* block, u32 from, u32 to) const {
        for (; from != to; from /= m_, to /= m_, block += digits_)
            add_multiple(target, block, digits_, (u64(from % m_) + m_ - to % m_) % m_, m_);
    }

    // Row operations on `matrix` that turn `block`, a part of it, into the next unit vectors.
    bool eliminate(std::vector<u32>& matrix, const u32* block) {
        for (int d = 0, row = solved(); d < checks_.degree; ++d, ++row, block += digits_) {
            int found = row;
            while (found < digits_ && (!block[found] || std::gcd(block[found], m_) != 1)) ++found;
            if (found >= digits_) return false;
            pivot_column_.assign(block, block + digits_);
            std::swap(pivot_column_[row], pivot_column_[found]);
            const u64 scale = inverse_modulo(pivot_column_[row], m_);
            for (u32* column = matrix.data(); column != matrix.data() + matrix.size();
                 column += digits_) {
                std::swap(column[row], column[found]);
                if (!column[row]) continue;
                const u32 factor = column[row] * scale % m_;
                add_multiple(column, pivot_column_.data(), digits_, m_ - factor, m_);
                INVARIANT(column[row] == 0);
                column[row] = factor;
            }
        }
        return true;
    }

    const DigitChecks& checks_;
    u32 m_;
    int n_, digits_, block_;
    std::vector<double> costs_, reliability_;
    std::vector<u32> hard_;
    std::vector<int> order_, pivots_, free_, first_moves_, reach_;
    std::vector<u32> reduced_;  // the columns, and after them the syndrome
    std::vector<u32> trial_, pivot_column_, changes_, states_;
    std::vector<Syndrome> cosets_;
    std::vector<double> cheapest_;
    std::vector<Move> moves_;
};
