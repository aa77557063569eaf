// The canonical forms of border terms as sparse rows, and only those that one matrix needs. Sparse
// systems and thin staircases need a small part of what dense matrices would hold.
#pragma once

#include "modular/operators.hpp"
#include "modular/staircase.hpp"

class SparseForms {
public:
    // `budget` is the number of products after which dense matrices are the better way.
    SparseForms(const Field& field, const Staircase& stairs, const SparseMatrix& tails,
                double budget)
        : field_(field),
          stairs_(stairs),
          tails_(tails),
          budget_(budget),
          places_(stairs.border.size(), UNKNOWN) {}

    // The matrix of x_k; or null, if the budget has run out.
    std::shared_ptr<Operator> matrix(Algebra& algebra, size_t k) {
        const auto& products = stairs_.products[k];
        Pairs shifts;
        for (u32 i = 0; i < products.size(); ++i) {
            if (products[i] >= 0)
                shifts.add(i, products[i]);
            else if (!find(algebra, ~products[i]))
                return nullptr;
        }
        return std::make_shared<Operator>(
            algebra, products.size(), held_, std::move(shifts),
            [&](size_t i) { return products[i] >= 0 ? SparseRow{} : form(~products[i]); });
    }

private:
    struct Place {
        u32 page, row;
    };
    static constexpr Place UNKNOWN{~u32(0), 0};
    // Forms lie in pages, since one growing array would for a moment need thrice its size.
    static constexpr size_t PAGE_BYTES = 1 << 22;

    bool is_known(size_t b) const {
        return stairs_.border[b].relation >= 0 || places_[b].page != UNKNOWN.page;
    }

    SparseRow form(size_t b) const {
        INVARIANT(is_known(b));
        const int relation = stairs_.border[b].relation;
        return relation >= 0 ? tails_[relation] : pages_[places_[b].page][places_[b].row];
    }

    // A form needs only those of lesser terms, so the search ends.
    bool find(Algebra& algebra, size_t goal) {
        for (std::vector<size_t> wanted{goal}; !wanted.empty();) {
            const size_t b = wanted.back(), size = wanted.size();
            const auto& term = stairs_.border[b];
            if (is_known(b)) {
                wanted.pop_back();
            } else if (budget_ <= 0) {
                return false;
            } else if (!is_known(term.divisor)) {
                wanted.push_back(term.divisor);
            } else {
                const SparseRow factor = form(term.divisor);
                for (size_t e = 0; e < factor.size; ++e) {
                    const i64 to = stairs_.products[term.variable][factor.columns[e]];
                    INVARIANT(to >= 0 || size_t(~to) < b);
                    if (to < 0 && !is_known(~to)) wanted.push_back(~to);
                }
                if (wanted.size() == size) compute(algebra, b);
            }
        }
        return true;
    }

    void compute(Algebra& algebra, size_t b) {
        if (pages_.empty() || pages_.back().bytes() > PAGE_BYTES) open_page(algebra);
        const auto& term = stairs_.border[b];
        const SparseRow factor = form(term.divisor);
        size_t work = 0;
        for (size_t e = 0; e < factor.size; ++e) {
            const i64 to = stairs_.products[term.variable][factor.columns[e]];
            const u32 column = to;
            const SparseRow row = to >= 0 ? SparseRow{&column, field_.one(), 1} : form(~to);
            field_.add_multiple(total_[0], factor.values + e * field_.cells, row);
            for (size_t i = 0; i < row.size; ++i)
                if (!std::exchange(is_touched_[row.columns[i]], true))
                    touched_.push_back(row.columns[i]);
            work += row.size;
        }
        SparseMatrix& page = pages_.back();
        for (u32 column : touched_) {
            if (!field_.is_zero(total_.at(0, column))) page.add_entry(column, total_.at(0, column));
            std::fill_n(total_.at(0, column), field_.cells, 0), is_touched_[column] = false;
        }
        touched_.clear();
        places_[b] = {u32(pages_.size() - 1), u32(page.rows())};
        page.end_row();
        budget_ -= work, algebra.count_work(work + 1);
    }

    void open_page(Algebra& algebra) {
        if (pages_.empty())
            total_ = algebra.zeros(1, stairs_.normal.size()), is_touched_.resize(total_.columns);
        algebra.reserve(pages_.size() * PAGE_BYTES * 3 / 2, "the sparse multiplication matrices");
        pages_.emplace_back(field_.cells);
    }

    const Field& field_;
    const Staircase& stairs_;
    const SparseMatrix& tails_;
    double budget_;
    size_t held_ = 0;
    std::vector<Place> places_;
    std::vector<SparseMatrix> pages_;
    Matrix total_;  // zero between two forms
    std::vector<u32> touched_;
    std::vector<u8> is_touched_;
};
