// Terms, their orders, and the staircase under given leading terms. No field plays a part.
#pragma once

#include <map>
#include <numeric>

#include "common/job.hpp"
#include "modular/term_table.hpp"

using Exponents = std::vector<int>;

inline Exponents shifted(Exponents term, size_t k, int by) { return term[k] += by, term; }

// A term order: terms compare by their products with each row of a matrix. A row of large weights
// is cut into rows of their digits, the highest first.
struct Order {
    using Key = std::vector<i64>;
    static constexpr int DIGIT_BITS = 30;

    struct Row {
        std::vector<std::pair<int, i64>> weights;  // (variable, weight)
        bool carries;                              // into the row before
    };
    std::vector<Row> rows;

    Key key(const Exponents& term) const {
        Key key;
        write_key(key, term);
        return key;
    }

    void write_key(Key& key, const Exponents& term) const {
        key.assign(rows.size(), 0);
        for (size_t r = rows.size(); r-- > 0;) {
            for (auto [variable, weight] : rows[r].weights) key[r] += weight * term.at(variable);
            if (rows[r].carries) key[r - 1] = key[r] >> DIGIT_BITS, key[r] &= (1 << DIGIT_BITS) - 1;
        }
    }
};

struct TooManyTerms : std::runtime_error {
    TooManyTerms() : std::runtime_error("the staircase has too many terms") {}
};

// N and its border, for given leading terms. It does not depend on the field.
class Staircase {
public:
    struct BorderTerm {
        size_t below;                             // the number of normal terms that are less
        int relation = -1;                        // its index among the leading terms, if it is one
        size_t variable = 0, divisor = 0;         // else it is this variable times this border term
        std::vector<std::pair<u32, u32>> places;  // (variable, dense row) wherever it occurs
    };

    Staircase(Job& job, const std::vector<Exponents>& leading, const Order& order, size_t variables,
              u64 limit)
        : variables(variables),
          relations(leading.size()),
          products(variables),
          dense_rows(variables),
          terms_(variables) {
        walk(job, leading, order, limit);
        for (size_t k = 0; k < variables; ++k, job.poll())
            for (u32 i = 0; i < normal.size(); ++i) {
                const i64 to = products[k][i] = places_[products[k][i]];
                if (to >= 0) continue;
                border[~to].places.push_back({k, dense_rows[k].size()});
                dense_rows[k].push_back(i);
            }
    }

    const size_t variables, relations;
    std::vector<u32> normal;         // increasing, by their numbers in the table of terms
    std::vector<BorderTerm> border;  // increasing
    std::vector<std::vector<i64>>
        products;  // N[i] * x_k: an index in N, or ~(an index in the border)
    std::vector<std::vector<u32>> dense_rows;  // for each k, the i whose product is in the border

    // Whether the matrix of x_k is made of unit rows and tails alone.
    bool is_immediate(size_t k) const {
        return std::all_of(products[k].begin(), products[k].end(),
                           [&](i64 to) { return to >= 0 || border[~to].relation >= 0; });
    }

    const int* exponents(size_t index) const { return terms_[normal[index]]; }

    // A term's index in N, or -1.
    int index_of(const int* term) const {
        const u32 number = terms_.find(term);
        return number == TermTable::ABSENT ? -1 : std::max<i64>(places_[number], -1);
    }

private:
    // Takes 1 and the successors of normal terms, least first. Leaves their numbers in `products`.
    // The multiples of N by one variable increase, so this merges one such list for each variable.
    void walk(Job& job, const std::vector<Exponents>& leading, const Order& order, u64 limit) {
        std::map<Exponents, int> relation_of;
        for (size_t g = 0; g < leading.size(); ++g) relation_of.emplace(leading[g], g);
        Exponents term(variables);
        std::vector<Order::Key> heads(variables);  // the key of each list's next term
        auto is_later = [&](u32 j, u32 k) { return heads[k] < heads[j]; };
        auto load_head = [&](u32 k) {
            term.assign(exponents(products[k].size()), exponents(products[k].size()) + variables);
            ++term[k];
        };
        // A list is in the heap, or has reached the current term, or waits for N to grow.
        std::vector<u32> heap, reached, waiting(variables);
        std::iota(waiting.begin(), waiting.end(), 0);
        for (u64 turns = 0;;) {
            const u32 number = terms_.add(term.data());
            for (u32 k : reached) products[k].push_back(number);
            BorderTerm found{normal.size()};
            if (reached.size() + std::count(term.begin(), term.end(), 0) < variables)
                find_divisor(found, term);
            else if (const auto relation = relation_of.find(term); relation != relation_of.end())
                found.relation = relation->second;
            else if (normal.size() == limit)
                throw TooManyTerms();
            else
                normal.push_back(number);
            if (normal.size() == found.below) {
                places_.push_back(~i64(border.size())), border.push_back(found);
            } else {
                places_.push_back(found.below);
                reached.insert(reached.end(), waiting.begin(), waiting.end()), waiting.clear();
            }
            for (u32 k : reached) {
                job.poll_rarely(turns);
                if (products[k].size() == normal.size()) {
                    waiting.push_back(k);
                    continue;
                }
                load_head(k), order.write_key(heads[k], term);
                heap.push_back(k), std::push_heap(heap.begin(), heap.end(), is_later);
            }
            if (heap.empty()) return;
            for (reached.clear(); !heap.empty(); heap.pop_back()) {
                if (!reached.empty() && heads[heap[0]] != heads[reached[0]]) break;
                reached.push_back(heap[0]), std::pop_heap(heap.begin(), heap.end(), is_later);
            }
            load_head(reached[0]);
        }
    }

    // The least variable, the last one in most orders, has the cheapest matrix.
    void find_divisor(BorderTerm& found, Exponents& term) const {
        for (size_t k = variables; k-- > 0;) {
            if (!term[k]) continue;
            --term[k];
            const i64 place = places_.at(terms_.find(term.data()));
            ++term[k];
            if (place < 0) {
                INVARIANT(size_t(~place) < border.size());
                found.variable = k, found.divisor = ~place;
                return;
            }
        }
        throw std::invalid_argument("the order does not put each term after its divisors");
    }

    TermTable terms_;
    std::vector<i64> places_;  // of each term, as in `products`
};
