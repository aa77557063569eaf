// The multiplication matrices of a quotient, from its reduced Gröbner basis and without division.
#pragma once

#include "modular/dense_forms.hpp"
#include "modular/sparse_forms.hpp"

class Quotient : public Source {
public:
    // tails has one row per leading term: its canonical form on N.
    Quotient(std::shared_ptr<const Field> field, std::shared_ptr<const Staircase> staircase,
             SparseMatrix tails)
        : Source(std::move(field), staircase->normal.size(), staircase->variables),
          stairs_(std::move(staircase)),
          tails_(std::move(tails)),
          sparse_(*this->field, *stairs_, tails_, sparse_budget()) {
        INVARIANT(width && tails_.rows() == stairs_->relations);
        copy_element(one[0], this->field->one(), one.cells);
    }

    void image_of_variable(Algebra&, size_t k, View out) override {
        const i64 product = stairs_->products.at(k)[0];
        if (product >= 0)
            copy_element(out.at(0, product), field->one(), out.cells);
        else
            expand(out[0], tails_[stairs_->border[~product].relation], out.cells);
    }

    bool is_graded(Job& job) const override { return has_dense_tails() && grading(job); }

    Pieces pieces(Algebra& algebra) override {
        std::optional<Grading> found = grading(algebra.job);
        if (!found) return Source::pieces(algebra);
        const auto forms =
            std::make_shared<DenseForms>(algebra, *stairs_, tails_, std::move(*found));
        Pieces pieces;
        for (const auto& members : forms->grading.members) pieces.widths.push_back(members.size());
        pieces.next = [=](size_t piece, size_t k) {
            return forms->grading.next(*stairs_, piece, k);
        };
        pieces.multiply = [forms, &algebra](size_t piece, size_t k, View out, View in, bool) {
            forms->matrix(piece, k).apply(algebra, out, in);
        };
        return pieces;
    }

private:
    // Tails that hold this share of the entries of the dense matrices will fill them.
    static constexpr double DENSE_SHARE = 1.0 / 256;
    static constexpr double LARGEST_PIECE = 0.6;

    bool has_dense_tails() const { return sparse_budget() == 0; }

    // The grading, unless one piece is most of N, or dense blocks would cost more than they save.
    std::optional<Grading> grading(Job& job) const {
        Grading found(job, *stairs_, tails_);
        double entries = 0;
        for (size_t b = 0; b < stairs_->border.size(); ++b)
            entries += stairs_->border[b].places.size() * found.members[found.of_border[b]].size();
        auto is_large = [&](const auto& piece) { return piece.size() > LARGEST_PIECE * width; };
        const bool pays = has_dense_tails() || entries <= double(width) * width;
        if (!pays || std::any_of(found.members.begin(), found.members.end(), is_large)) return {};
        return found;
    }

    // A fraction of the time that dense matrices would take, in products of sparse entries.
    double sparse_budget() const {
        double entries = 0, rows = 0;
        for (const auto& term : stairs_->border) entries += term.below;
        if (tails_.entries() >= DENSE_SHARE * entries) return 0;
        for (const auto& dense : stairs_->dense_rows) rows += dense.size();
        return entries * rows / (variables() * 16.0 * field->dense_gain);
    }

    Shared make_matrix(Algebra& algebra, size_t k) override {
        if (!dense_) {
            if (Shared found = sparse_.matrix(algebra, k)) return found;
            dense_ = std::make_shared<DenseForms>(algebra, *stairs_, tails_, Grading(*stairs_));
        }
        return Shared(dense_, &dense_->matrix(0, k));
    }

    const std::shared_ptr<const Staircase> stairs_;
    const SparseMatrix tails_;
    SparseForms sparse_;
    std::shared_ptr<DenseForms> dense_;
};
