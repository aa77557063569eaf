// Monomials, each stored once and known by its number, and their order.
#pragma once

#include <random>

#include "f4/budget.hpp"

namespace f4 {

using Monomial = u32;
constexpr u32 NONE = ~u32(0);

// Monomials compare by their products with each row. A row lists (variable, weight).
using OrderRows = std::vector<std::vector<std::pair<u32, i64>>>;

class Monomials {
public:
    static constexpr u32 LARGEST_EXPONENT = (u32(1) << 31) - 1;
    static constexpr i64 LARGEST_WEIGHT = i64(1) << 20;

    Monomials(size_t variables, const OrderRows& order, Budget& budget)
        : variables(variables), budget_(budget), weights_(variables, 1), spare_(variables) {
        for (const auto& row : order) {
            for (auto [variable, weight] : row) order_.push_back({variable, weight, false});
            if (!row.empty()) order_.back().ends_row = true;
        }
        is_graded_ = !order.empty() && order[0].size() == variables &&
                     std::all_of(order[0].begin(), order[0].end(), [](auto entry) {
                         return 0 < entry.second && entry.second <= LARGEST_WEIGHT;
                     });
        if (is_graded_) {
            for (auto [variable, weight] : order[0]) weights_[variable] = weight;
            order_.erase(order_.begin(), order_.begin() + variables);
        }
        std::mt19937_64 random(0);
        for (size_t k = 0; k < variables; ++k) salts_.push_back(random());
        grow();
        number(spare_.data());
    }

    static constexpr Monomial ONE = 0;
    const size_t variables;

    size_t size() const { return facts_.size(); }
    // Whether the order compares degrees first. Otherwise each variable has degree 1.
    bool is_graded() const { return is_graded_; }
    i64 weight(size_t variable) const { return weights_[variable]; }
    i64 degree(Monomial m) const { return facts_[m].degree; }
    // Where a divides b, the mask of a has no bit outside that of b.
    u64 mask(Monomial m) const { return facts_[m].mask; }
    // Valid until the next monomial is made.
    const u32* exponents(Monomial m) const { return &exponents_[size_t(m) * variables]; }

    Monomial number(const u32* exponents) {
        return find([=](size_t k) { return exponents[k]; });
    }

    Monomial variable(size_t which) {
        return find(salts_[which], [=](size_t k) { return u32(k == which); });
    }

    Monomial product(Monomial a, Monomial b) {
        const u32 *x = exponents(a), *y = exponents(b);
        return find(facts_[a].hash + facts_[b].hash, [=](size_t k) { return x[k] + y[k]; });
    }

    Monomial quotient(Monomial a, Monomial b) {
        INVARIANT(divides(b, a));
        const u32 *x = exponents(a), *y = exponents(b);
        return find(facts_[a].hash - facts_[b].hash, [=](size_t k) { return x[k] - y[k]; });
    }

    Monomial lcm(Monomial a, Monomial b) {
        const u32 *x = exponents(a), *y = exponents(b);
        return find([=](size_t k) { return std::max(x[k], y[k]); });
    }

    Monomial without_last_variable(Monomial m) {
        return find([x = exponents(m), this](size_t k) { return k + 1 < variables ? x[k] : 0; });
    }

    // From now on, only the order's other rows count.
    void drop_grading() { is_graded_ = false; }

    bool divides(Monomial a, Monomial b) const {
        if (mask(a) & ~mask(b)) return false;
        const u32 *x = exponents(a), *y = exponents(b);
        for (size_t k = 0; k < variables; ++k)
            if (x[k] > y[k]) return false;
        return true;
    }

    bool greater(Monomial a, Monomial b) const {
        if (is_graded_ && degree(a) != degree(b)) return degree(a) > degree(b);
        const u32 *x = exponents(a), *y = exponents(b);
        __int128 sum = 0;
        for (const auto& [variable, weight, ends_row] : order_) {
            sum += __int128(weight) * (i64(x[variable]) - y[variable]);
            if (ends_row && sum) break;
        }
        return sum > 0;
    }

private:
    struct Facts {
        u64 hash, mask;  // the hash is linear in the exponents
        i64 degree;
    };
    struct Slot {
        u32 tag = 0;
        Monomial monomial = NONE;
    };
    struct Weight {
        u32 variable;
        i64 weight;
        bool ends_row;
    };

    size_t first_slot(u64 hash) const { return hash >> shift_; }

    template <class Exponent>
    Monomial find(Exponent exponent) {
        u64 hash = 0;
        for (size_t k = 0; k < variables; ++k) hash += salts_[k] * exponent(k);
        return find(hash, exponent);
    }

    template <class Exponent>
    Monomial find(u64 hash, Exponent exponent) {
        size_t slot = first_slot(hash);
        for (; slots_[slot].monomial != NONE; slot = (slot + 1) & (slots_.size() - 1)) {
            if (slots_[slot].tag != u32(hash)) continue;
            const u32* stored = exponents(slots_[slot].monomial);
            u32 differences = 0;
            for (size_t k = 0; k < variables; ++k) differences |= stored[k] ^ exponent(k);
            if (!differences) return slots_[slot].monomial;
        }
        for (size_t k = 0; k < variables; ++k) spare_[k] = exponent(k);
        return append(hash, slot);
    }

    Monomial append(u64 hash, size_t slot) {
        const size_t bits = std::max<size_t>(1, 63 / variables);  // of the mask, for each variable
        u64 mask = 0;
        i64 degree = 0;
        for (size_t k = 0; k < variables; ++k) {
            if (spare_[k] > LARGEST_EXPONENT ||
                __builtin_add_overflow(degree, weights_[k] * spare_[k], &degree) || degree >> 61)
                throw std::overflow_error("the basis needs an exponent of 2^31 or more");
            mask |= ((u64(1) << std::min<size_t>(spare_[k], bits)) - 1) << k * bits % 64;
        }
        slots_[slot] = {u32(hash), Monomial(size())};
        facts_.push_back({hash, mask, degree});
        exponents_.insert(exponents_.end(), spare_.begin(), spare_.end());
        if (2 * size() >= slots_.size()) grow();
        return size() - 1;
    }

    void grow() {
        const size_t capacity = std::max<size_t>(FIRST_CAPACITY, 2 * size());
        if (capacity >= NONE) throw std::overflow_error("the basis needs over 2^31 monomials");
        const size_t each = sizeof(Facts) + 2 * sizeof(Slot) + variables * sizeof(u32);
        budget_.take((capacity - size()) * each, "the table of monomials");
        facts_.reserve(capacity), exponents_.reserve(capacity * variables);
        slots_.assign(2 * capacity, {});
        shift_ = 64 - __builtin_ctzll(slots_.size());
        for (Monomial m = 0; m < size(); ++m) {
            size_t slot = first_slot(facts_[m].hash);
            while (slots_[slot].monomial != NONE) slot = (slot + 1) & (slots_.size() - 1);
            slots_[slot] = {u32(facts_[m].hash), m};
        }
    }

    static constexpr size_t FIRST_CAPACITY = 64;

    Budget& budget_;
    std::vector<Weight> order_;
    std::vector<i64> weights_;
    bool is_graded_;
    std::vector<u64> salts_;
    std::vector<u32> exponents_, spare_;
    std::vector<Facts> facts_;
    std::vector<Slot> slots_;
    int shift_ = 0;
};

}  // namespace f4
