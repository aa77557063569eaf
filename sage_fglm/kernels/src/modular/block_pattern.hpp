// The pattern over a finite field, on many terms at once, so that matrix products do the work.
//
// A batch is chosen as if all its terms were normal. A term that only got in that way is a multiple
// of a leading term: it comes out dependent, changes nothing, and is dropped.
#pragma once

#include <numeric>
#include <tuple>

#include "modular/echelon.hpp"
#include "modular/operators.hpp"
#include "modular/staircase.hpp"

struct NewBasis {
    std::vector<Exponents> normal, leading;
    // As Python reads them: one row of the source's width for each leading term.
    std::vector<u8> tails;
};

// With max_degree >= 0 the run is graded: images of different degrees are independent, and a
// tail lists the coefficients on the normal terms of its own degree.
class BlockPattern : public NewBasis {
public:
    BlockPattern(Algebra& algebra, Source& source, const Order& order, int max_degree)
        : algebra_(algebra),
          one_(source.one),
          pieces_(source.pieces(algebra)),
          order_(order),
          max_degree_(max_degree),
          terms_(source.variables()),
          spans_(pieces_.widths.size()) {
        const Exponents one(source.variables());
        queue_[order.key(one)] = one;
        size_t entries = 0;
        for (size_t width : pieces_.widths)
            entries += (2 * width + 4 * std::min(width, LARGEST_BATCH)) * width;
        algebra.reserve_rows(entries, 1, "elimination");
        for (size_t size = LARGEST_BATCH; !queue_.empty();) {
            if (max_degree >= 0 && degree(queue_.begin()->second) > degree_) start_degree();
            const std::vector<Exponents> batch = guess_batch(size);
            if (batch.empty()) continue;
            size = std::clamp<size_t>(2 * settle(batch), SMALLEST_BATCH, LARGEST_BATCH);
            algebra.job.report(max_degree >= 0 ? degree_ / (max_degree + 1.0)
                                               : double(normal.size()) / width_);
            algebra.job.poll();
        }
    }

private:
    static constexpr size_t SMALLEST_BATCH = 8, LARGEST_BATCH = Echelon::LARGEST_BATCH;
    static constexpr size_t OUTSIDE = ~size_t(0);

    struct Image {
        size_t piece = 0;
        std::vector<Cell> row;
    };

    // The images of the normal terms in one piece.
    struct Span {
        std::optional<Echelon> echelon;
        Pairs places;  // of each one in a tail, and in the echelon
    };

    struct Outcome {
        Echelon::Verdict verdict;
        size_t rows_read = 0, tails_read = 0;
    };

    size_t rank() const { return normal.size() - first_of_degree_; }

    static int degree(const Exponents& term) {
        return std::accumulate(term.begin(), term.end(), 0);
    }

    void start_degree() {
        for (; freed_ < first_of_degree_; ++freed_) images_[freed_] = {};
        first_of_degree_ = normal.size();
        spans_ = std::vector<Span>(spans_.size());
        ++degree_;
    }

    // A term's index in N, or OUTSIDE.
    size_t& index(const Exponents& term) {
        const u32 number = terms_.add(term.data());
        if (number == indices_.size()) indices_.push_back(OUTSIDE);
        return indices_[number];
    }

    bool is_minimal(Exponents term) const {
        for (int& exponent : term) {
            if (!exponent) continue;
            --exponent;
            const u32 divisor = terms_.find(term.data());
            if (divisor == TermTable::ABSENT || indices_[divisor] == OUTSIDE) return false;
            ++exponent;
        }
        return true;
    }

    // Gives the batch's terms the next indices, until settle() corrects them.
    std::vector<Exponents> guess_batch(size_t size) {
        std::vector<Exponents> batch;
        const size_t room = width_ - rank();
        while (!queue_.empty() && batch.size() < (room ? std::min(size, room) : LARGEST_BATCH)) {
            if (max_degree_ >= 0 && degree(queue_.begin()->second) > degree_) break;
            Exponents term = std::move(queue_.extract(queue_.begin()).mapped());
            if (!is_minimal(term)) continue;
            if (room) index(term) = normal.size() + batch.size();
            batch.push_back(term);
            if (!room || degree_ == max_degree_) continue;
            for (size_t k = 0; k < term.size(); ++k)
                queue_.emplace(order_.key(shifted(term, k, 1)), shifted(term, k, 1));
        }
        return batch;
    }

    // Each term's image comes from a predecessor's; terms of one depth, piece and variable, in one
    // product.
    std::vector<Image> images_of(const std::vector<Exponents>& batch) {
        std::vector<Image> images(batch.size());
        std::vector<size_t> depth(batch.size()), parent(batch.size());
        auto parent_of = [&](size_t i) -> const Image& {
            return parent[i] < normal.size() ? images_[parent[i]]
                                             : images[parent[i] - normal.size()];
        };
        std::map<std::tuple<size_t, size_t, size_t, bool>, std::vector<size_t>> groups;
        for (size_t i = 0; i < batch.size(); ++i) {
            size_t k = batch[i].size();
            while (k > 0 && !batch[i][k - 1]) --k;
            if (k-- == 0) {
                images[i].row.assign(one_[0], one_.at(0, pieces_.widths[0]));
                continue;
            }
            parent[i] = index(shifted(batch[i], k, -1));
            depth[i] = 1 + (parent[i] < normal.size() ? 0 : depth[parent[i] - normal.size()]);
            images[i].piece = pieces_.next(parent_of(i).piece, k);
            groups[{depth[i], parent_of(i).piece, k, degree(batch[i]) == 1}].push_back(i);
        }
        for (const auto& [label, members] : groups) {
            const auto [level, piece, k, of_one] = label;
            const Matrix in = algebra_.zeros(members.size(), pieces_.widths[piece]);
            const Matrix out = algebra_.zeros(in.rows, pieces_.widths[pieces_.next(piece, k)]);
            for (size_t j = 0; j < in.rows; ++j) in.copy_row(j, parent_of(members[j]).row.data());
            pieces_.multiply(piece, k, out, in, of_one);
            for (size_t j = 0; j < in.rows; ++j) images[members[j]].row.assign(out[j], out[j + 1]);
        }
        return images;
    }

    // Each piece eliminates its own images.
    std::map<size_t, Outcome> eliminate(const std::vector<Image>& images) {
        std::map<size_t, std::vector<const Cell*>> by_piece;
        for (const Image& image : images) by_piece[image.piece].push_back(image.row.data());
        std::map<size_t, Outcome> outcomes;
        for (const auto& [piece, members] : by_piece) {
            const Matrix rows = algebra_.zeros(members.size(), pieces_.widths[piece]);
            for (size_t i = 0; i < rows.rows; ++i) rows.copy_row(i, members[i]);
            auto& echelon = spans_[piece].echelon;
            if (!echelon) echelon.emplace(algebra_, rows.columns, rows.columns);
            outcomes[piece].verdict = echelon->absorb(rows);
        }
        return outcomes;
    }

    // Returns how many of the batch's terms the pattern would have taken.
    size_t settle(const std::vector<Exponents>& batch) {
        std::vector<Image> images = images_of(batch);
        std::map<size_t, Outcome> outcomes = eliminate(images);
        size_t taken = 0;
        for (size_t i = 0; i < batch.size(); ++i) {
            auto& [verdict, rows_read, tails_read] = outcomes[images[i].piece];
            Pairs& places = spans_[images[i].piece].places;
            if (verdict.accepted[rows_read++]) {
                index(batch[i]) = normal.size();
                places.add(rank(), places.size);
                normal.push_back(batch[i]);
                images_.push_back(std::move(images[i]));
            } else {
                index(batch[i]) = OUTSIDE;
                const Cell* tail = verdict.coefficients[tails_read++];
                if (!is_minimal(batch[i])) continue;
                leading.push_back(batch[i]);
                add_tail(tail, places);
            }
            ++taken;
        }
        for ([[maybe_unused]] const auto& [piece, outcome] : outcomes)
            INVARIANT(spans_[piece].places.size == spans_[piece].echelon->rank());
        return taken;
    }

    void add_tail(const Cell* row, const Pairs& places) {
        const Field& field = algebra_.field;
        const size_t start = tails.size(), size = start + width_ * field.bytes;
        if (size > tails.capacity())
            algebra_.reserve(2 * size, "the new basis"), tails.reserve(2 * size);
        tails.resize(size);
        for (const auto [to, from, count] : places.runs)
            field.store(&tails[start + to * field.bytes], row + from * field.cells, count);
    }

    Algebra& algebra_;
    const View one_;
    const Pieces pieces_;
    const Order& order_;
    const int max_degree_;
    const size_t width_ = one_.columns;
    int degree_ = 0;
    size_t first_of_degree_ = 0, freed_ = 0;
    std::map<Order::Key, Exponents> queue_;
    TermTable terms_;
    std::vector<size_t> indices_;  // of each of those terms
    std::vector<Image> images_;
    std::vector<Span> spans_;
};
