// The finest split of N into pieces such that each variable maps each piece into one piece. A
// diagonal symmetry gives one: Cyclic-7 has a piece for each degree modulo 7. With g equal pieces,
// the matrices and the elimination take 1 / g^2 of the work.
#pragma once

#include <numeric>

#include "modular/matrices.hpp"
#include "modular/staircase.hpp"

// Classes of the normal terms and then the border terms. Where two terms are in one class, so are
// their products with a variable.
class Congruence {
public:
    static constexpr u32 UNKNOWN = ~u32(0);

    explicit Congruence(const Staircase& stairs)
        : normal_classes(stairs.normal.size()),
          width_(stairs.normal.size()),
          variables_(stairs.variables),
          parents_(width_ + stairs.border.size()),
          products_(parents_.size() * variables_, UNKNOWN) {
        std::iota(parents_.begin(), parents_.end(), 0);
        for (size_t k = 0; k < variables_; ++k)
            for (size_t i = 0; i < width_; ++i) {
                const i64 to = stairs.products[k][i];
                product(i, k) = to >= 0 ? to : width_ + ~to;
            }
        for (size_t b = 0; b < stairs.border.size(); ++b)
            if (const auto& term = stairs.border[b]; term.relation < 0)
                product(width_ + term.divisor, term.variable) = width_ + b;
    }

    size_t normal_classes;  // those with a normal term

    // The first member of a term's class.
    u32 first(u32 term) {
        while (parents_[term] != term) term = parents_[term] = parents_[parents_[term]];
        return term;
    }

    void join(u32 one, u32 other) {
        for (pending_.push_back({one, other}); !pending_.empty();) {
            const auto [kept, merged] =
                std::minmax({first(pending_.back().first), first(pending_.back().second)});
            pending_.pop_back();
            if (kept == merged) continue;
            parents_[merged] = kept, normal_classes -= merged < width_;
            for (size_t k = 0; k < variables_; ++k)
                if (product(kept, k) == UNKNOWN)
                    product(kept, k) = product(merged, k);
                else if (product(merged, k) != UNKNOWN)
                    pending_.push_back({product(kept, k), product(merged, k)});
        }
    }

private:
    u32& product(size_t term, size_t k) { return products_[term * variables_ + k]; }

    const size_t width_, variables_;
    std::vector<u32> parents_, products_;
    std::vector<std::pair<u32, u32>> pending_;
};

// Piece 0 holds 1. The last piece is empty: it is that of the terms whose form must be zero.
class Grading {
public:
    // All of N in one piece.
    explicit Grading(const Staircase& stairs)
        : members(2),
          of_normal(stairs.normal.size()),
          of_border(stairs.border.size()),
          places(stairs.normal.size()) {
        std::iota(places.begin(), places.end(), 0);
        members[0] = places;
    }

    // The finest pieces in which each leading term lies with its tail.
    Grading(Job& job, const Staircase& stairs, const SparseMatrix& tails) {
        const size_t width = stairs.normal.size();
        Congruence classes(stairs);
        for (size_t b = 0; b < stairs.border.size() && classes.normal_classes > 1; ++b) {
            if (stairs.border[b].relation < 0) continue;
            const SparseRow tail = tails[stairs.border[b].relation];
            for (size_t e = 0; e < tail.size; ++e) classes.join(width + b, tail.columns[e]);
            job.poll();
        }
        if (classes.normal_classes == 1) {
            *this = Grading(stairs);
            return;
        }
        for (u32 i = 0; i < width; ++i) {
            const u32 first = classes.first(i);
            of_normal.push_back(first < i ? of_normal[first] : members.size());
            if (first == i) members.emplace_back();
            places.push_back(members[of_normal[i]].size());
            members[of_normal[i]].push_back(i);
        }
        for (size_t b = 0; b < stairs.border.size(); ++b) {
            const u32 first = classes.first(width + b);
            of_border.push_back(first < width ? of_normal[first] : members.size());
        }
        members.emplace_back();
    }

    std::vector<std::vector<u32>> members;  // of each piece, increasing
    std::vector<u32> of_normal, of_border;  // each term's piece
    std::vector<u32> places;                // of each normal term among its piece's members

    // The piece into which x_k maps this one.
    size_t next(const Staircase& stairs, size_t piece, size_t k) const {
        if (members[piece].empty()) return piece;
        const i64 to = stairs.products[k][members[piece][0]];
        return to >= 0 ? of_normal[to] : of_border[~to];
    }
};
