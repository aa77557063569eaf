// Posteriors and lists of codewords from a code's trellis, at a cost that the word does not change.
#pragma once

#include <cfenv>

#include "soft/code_trellis.hpp"
#include "soft/costs.hpp"

// Three ways to weigh sets of paths. Each takes a cost in, and `Cheapest` alone is not a sum.
struct Cheapest {
    static constexpr double NONE = INFINITE_COST, ONE = 0;
    static double of_cost(double cost) { return cost; }
    static double cost_of(double weight) { return weight; }
    static double plus(double a, double b) { return std::min(a, b); }
    static double times(double a, double b) { return a + b; }
    static void rescale(std::vector<double>&) {}
};

struct LogLikelihoods : Cheapest {
    static double plus(double a, double b) {
        const double least = std::min(a, b);
        return std::max(a, b) == NONE ? least : least - std::log1p(std::exp(-std::abs(a - b)));
    }
};

struct Likelihoods {
    static constexpr double NONE = 0, ONE = 1;
    static double of_cost(double cost) { return std::exp(-cost); }
    static double cost_of(double weight) { return -std::log(weight); }
    static double plus(double a, double b) { return a + b; }
    static double times(double a, double b) { return a * b; }

    // Only ratios count, so long words can stay within the range of doubles.
    static void rescale(std::vector<double>& weights) {
        double largest = 0;
        for (double weight : weights) largest = std::max(largest, weight);
        if (largest > 0x1p64 || (largest > 0 && largest < 0x1p-64))
            for (double& weight : weights) weight /= largest;
    }
};

// The sections of a trellis, and how many weights a sweep may keep before it computes them twice.
struct Sections {
    Sections(Job& job, const CodeTrellis& trellis, double room) : trellis(trellis), room(room) {
        for (int t = 0; t < trellis.length; ++t, job.poll()) at.push_back(trellis.section(t));
    }

    const CodeTrellis& trellis;
    const double room;
    std::vector<Section> at;
};

// Walks from the first position to the last, and shows each the weights of the paths after it.
template <class Semiring>
class Sweep {
public:
    using Weights = std::vector<double>;

    Sweep(Job& job, const Sections& sections, const std::vector<double>& costs)
        : job_(job), sections_(sections), states_(sections.trellis.states) {
        for (double cost : costs) symbols_.push_back(Semiring::of_cost(cost));
    }

    // Calls visit(position, the symbols' weights there, the weight from each later state on).
    template <class Visit>
    void run(Visit visit) {
        run(0, sections_.trellis.length, {Semiring::ONE}, visit);
    }

private:
    const double* symbols_at(int position) const {
        return &symbols_[u64(position) * sections_.trellis.q];
    }

    Weights before(int position, const Weights& after) const {
        Weights weights(states_[position], Semiring::NONE);
        const double* symbols = symbols_at(position);
        sections_.at[position].each_step(job_, [&](u64 state, u32 symbol, u64 next) {
            weights[state] =
                Semiring::plus(weights[state], Semiring::times(symbols[symbol], after[next]));
        });
        Semiring::rescale(weights);
        if (position % 256 == 255) job_.poll();
        return weights;
    }

    // A range that is too large to keep is halved, so only a logarithm of the layers is held.
    template <class Visit>
    void run(int first, int last, Weights after, Visit& visit) {
        const double kept = std::accumulate(&states_[first] + 1, &states_[last], 0.0);
        if (kept > sections_.room) {
            const int middle = (first + last) / 2;
            Weights halfway = before(last - 1, after);
            for (int t = last - 1; t-- > middle;) halfway = before(t, halfway);
            run(first, middle, std::move(halfway), visit);
            return run(middle, last, std::move(after), visit);
        }
        std::vector<Weights> layers;
        layers.push_back(std::move(after));
        for (int t = last; --t > first;) layers.push_back(before(t, layers.back()));
        for (int t = first; t < last; ++t, layers.pop_back())
            visit(t, symbols_at(t), layers.back());
    }

    Job& job_;
    const Sections& sections_;
    const std::vector<double>& states_;
    Weights symbols_;
};

// Writes the `size` cheapest codewords. A prefix is judged by its best completion, which the sweep
// knows, so the best `size` prefixes at each position hold those of the best codewords.
inline Outcome list_on_trellis(Job& job, const Sections& sections, const double* values, u64 size,
                               double limit, u32* words) {
    struct Prefix {
        double total, cost;
        u64 state;
        u32 parent, symbol;
        bool operator<(const Prefix& other) const { return total < other.total; }
    };
    const u64 n = sections.trellis.length, q = sections.trellis.q;
    std::vector<double> costs(n * q);
    if (!read_costs(values, q, costs)) return NOT_A_NUMBER;
    std::vector<std::vector<Prefix>> kept{{Prefix{}}};
    std::vector<Prefix> longer;
    Sweep<Cheapest>(job, sections, costs).run([&](int t, const double* prices, const auto& after) {
        longer.clear();
        for (u32 parent = 0; parent < kept[t].size(); ++parent)
            for (u32 symbol = 0; symbol < q; ++symbol) {
                const u64 state = sections.at[t].next(kept[t][parent].state, symbol);
                const double cost = kept[t][parent].cost + prices[symbol];
                if (state < Section::NONE && cost + after[state] < INFINITE_COST)
                    longer.push_back({cost + after[state], cost, state, parent, symbol});
            }
        const auto end = longer.begin() + std::min<u64>(size, longer.size());
        std::partial_sort(longer.begin(), end, longer.end());
        kept.emplace_back(longer.begin(), end);
        if (size > 1) job.poll();
    });
    for (u64 i = 0; i < kept[n].size(); ++i)
        for (u64 t = n, at = i; t > 0; at = kept[t--][at].parent)
            words[i * n + t - 1] = kept[t][at].symbol;
    return kept[n].size() == size && kept[n].back().total < limit ? PROVED : BEYOND_LIMIT;
}

// Writes each symbol's cost given the whole word, -log P. False if no codeword is possible.
template <class Semiring>
__attribute__((noinline)) bool weigh_symbols(Job& job, const Sections& sections,
                                             const std::vector<double>& costs, double* posteriors) {
    const u32 q = sections.trellis.q;
    std::vector<double> so_far{Semiring::ONE}, reached;
    bool is_possible = true;
    Sweep<Semiring>(job, sections, costs).run([&](int t, const double* symbols, const auto& after) {
        double* own = posteriors + u64(t) * q;
        std::fill_n(own, q, Semiring::NONE);
        reached.assign(after.size(), Semiring::NONE);
        sections.at[t].each_step(job, [&](u64 state, u32 symbol, u64 next) {
            const double weight = Semiring::times(so_far[state], symbols[symbol]);
            reached[next] = Semiring::plus(reached[next], weight);
            own[symbol] = Semiring::plus(own[symbol], Semiring::times(weight, after[next]));
        });
        so_far.swap(reached);
        Semiring::rescale(so_far);
        const double total = std::accumulate(own, own + q, Semiring::NONE, Semiring::plus);
        is_possible &= total != Semiring::NONE;
        for (u32 a = 0; a < q; ++a) own[a] = Semiring::cost_of(own[a]) - Semiring::cost_of(total);
    });
    return is_possible;
}

// Plain probabilities are ten times faster than logarithms, and exact unless one underflows.
inline Outcome posteriors_on_trellis(Job& job, const Sections& sections, const double* values,
                                     double* posteriors) {
    const u32 q = sections.trellis.q;
    std::vector<double> costs(values, values + u64(sections.trellis.length) * q);
    for (auto own = costs.begin(); own != costs.end(); own += q) {
        const double least = *std::min_element(own, own + q);
        if (least == INFINITE_COST) return IMPOSSIBLE;
        std::for_each(own, own + q, [&](double& x) { x = x == least ? 0 : x - least; });
    }
    std::feclearexcept(FE_UNDERFLOW);
    bool is_possible = weigh_symbols<Likelihoods>(job, sections, costs, posteriors);
    if (std::fetestexcept(FE_UNDERFLOW))
        is_possible = weigh_symbols<LogLikelihoods>(job, sections, costs, posteriors);
    return is_possible ? PROVED : IMPOSSIBLE;
}
