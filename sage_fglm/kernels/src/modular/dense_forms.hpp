// The canonical forms of the border as dense rows of all matrices at once, by matrix products:
// each is a tail of the basis, or an earlier row times another matrix.
#pragma once

#include "modular/grading.hpp"
#include "modular/operators.hpp"

// There is a matrix for each piece of the grading and each variable. Its rows are the members of
// that piece, and its columns those of the piece that it maps into.
class DenseForms {
public:
    DenseForms(Algebra& algebra, const Staircase& stairs, const SparseMatrix& tails, Grading pieces)
        : grading(std::move(pieces)), stairs_(stairs), rows_(stairs.variables) {
        const size_t count = grading.members.size() * stairs.variables;
        algebra.reserve(count * 2 * sizeof(Operator), "the blocks of the multiplication matrices");
        operators_.resize(count);
        for (size_t k = 0; k < stairs.variables; ++k, algebra.job.poll())
            for (u32 i = 0; i < stairs.normal.size(); ++i) {
                Operator& matrix = operators_[number(grading.of_normal[i], k)];
                if (const i64 to = stairs.products[k][i]; to >= 0) {
                    matrix.shifts.add(grading.places[i], grading.places[to]);
                } else {
                    rows_[k].push_back(matrix.dense_rows.size());
                    matrix.dense_rows.push_back(grading.places[i]);
                }
            }
        const Batches batches = plan();
        reserve(algebra, batches);
        for (size_t m = 0; m < count; ++m, algebra.count_work(1))
            operators_[m].dense = algebra.zeros(operators_[m].dense_rows.size(), columns(m));
        const size_t cells = algebra.field.cells;
        for (const auto& term : stairs.border) {
            if (term.relation < 0) continue;
            const SparseRow tail = tails[term.relation];
            for (const auto& place : term.places) {
                Cell* row = form_at(place);
                for (size_t e = 0; e < tail.size; ++e)
                    copy_element(row + grading.places[tail.columns[e]] * cells,
                                 tail.values + e * cells, cells);
            }
            algebra.count_work(tail.size);
        }
        for (const auto& [label, terms] : batches)
            for (size_t i = 0; i < terms.size(); i += LARGEST_BATCH)
                fill(algebra, operators_[label.second], &terms[i],
                     std::min(LARGEST_BATCH, terms.size() - i));
    }

    const Grading grading;

    const Operator& matrix(size_t piece, size_t k) const { return operators_[number(piece, k)]; }

private:
    static constexpr size_t LARGEST_BATCH = 256;
    // Border terms by their depth and the number of a matrix.
    using Batches = std::map<std::pair<size_t, size_t>, std::vector<size_t>>;

    // Border terms of one depth need only lesser depths, so those that also share a matrix come
    // from one product.
    Batches plan() const {
        const size_t count = stairs_.border.size();
        std::vector<size_t> depth(count);
        // For each matrix, the greatest depth among its first i dense rows.
        std::vector<std::vector<size_t>> deepest(operators_.size(), {0});
        Batches batches;
        for (size_t b = 0; b < count; ++b) {
            const auto& term = stairs_.border[b];
            if (term.relation < 0 && below(term.divisor)) {
                const size_t by = number(grading.of_border[term.divisor], term.variable);
                const size_t needed = rank_in(operators_[by].dense_rows, below(term.divisor));
                depth[b] = 1 + std::max(depth[term.divisor], deepest[by].at(needed));
                batches[{depth[b], by}].push_back(b);
            }
            for (const auto& place : term.places) {
                auto& known = deepest[number(place)];
                known.push_back(std::max(known.back(), depth[b]));
            }
        }
        return batches;
    }

    // Beside the matrices, a batch needs three blocks, whose pages are kept for the next ones.
    void reserve(Algebra& algebra, const Batches& batches) const {
        auto bytes = [&](size_t entries) { return Pages::bytes(entries * algebra.field.cells); };
        size_t blocks = 0;
        for (const auto& [label, batch] : batches)
            blocks = std::max(
                blocks, 3 * bytes(std::min(LARGEST_BATCH, batch.size()) * below(batch.back())));
        size_t total = blocks + std::min(blocks, Pages::MOST_SPARE * Pages::HUGE_PAGE);
        for (size_t m = 0; m < operators_.size(); ++m)
            total += bytes(operators_[m].dense_rows.size() * columns(m));
        algebra.reserve(total, "the multiplication matrices");
    }

    void fill(Algebra& algebra, const Operator& by, const size_t* batch, size_t count) {
        const auto& border = stairs_.border;
        const Matrix in = algebra.zeros(count, below(border[batch[count - 1]].divisor));
        const Matrix out = algebra.zeros(count, below(batch[count - 1]));
        for (size_t i = 0; i < count; ++i)
            in.copy_row(i, form_at(border[border[batch[i]].divisor].places[0]));
        by.apply(algebra, out, in);
        for (size_t i = 0; i < count; ++i)
            for (const auto& place : border[batch[i]].places)
                std::copy_n(out[i], out.stride, form_at(place));
    }

    using Place = std::pair<u32, u32>;  // as in the staircase: a variable and its dense row

    static size_t rank_in(const std::vector<u32>& increasing, size_t bound) {
        return std::lower_bound(increasing.begin(), increasing.end(), bound) - increasing.begin();
    }

    size_t number(size_t piece, size_t k) const { return piece * stairs_.variables + k; }
    size_t number(Place place) const {
        return number(grading.of_normal[stairs_.dense_rows[place.first][place.second]],
                      place.first);
    }

    size_t columns(size_t m) const {
        const size_t piece = grading.next(stairs_, m / stairs_.variables, m % stairs_.variables);
        return grading.members[piece].size();
    }

    Cell* form_at(Place place) const {
        return operators_[number(place)].dense[rows_[place.first][place.second]];
    }

    // How many members of its piece are less than border term b.
    size_t below(size_t b) const {
        return rank_in(grading.members[grading.of_border[b]], stairs_.border[b].below);
    }

    const Staircase& stairs_;
    std::vector<Operator> operators_;
    std::vector<std::vector<u32>> rows_;  // for each of the staircase's dense rows, ours
};
