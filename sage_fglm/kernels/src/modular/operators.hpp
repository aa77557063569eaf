// The matrices of the variables, and a source of the pattern that is made of them.
#pragma once

#include "modular/field.hpp"

// A matrix that acts on rows. Each of its rows is a shift, sparse or dense.
struct Operator {
    Pairs shifts;  // the (row, column) of each lone 1; no two share a column
    std::vector<u32> sparse_rows, dense_rows;  // increasing
    SparseMatrix sparse, sparse_columns;       // the same entries, by row and by column
    Matrix dense;
    Matrix diagonal;  // in place of sparse_columns, if the sparse rows have no other entries

    Operator() = default;

    // row_of(i) is row i, which is empty for a shift. `held` counts rows of the caller's matrices.
    template <class RowOf>
    Operator(Algebra& algebra, size_t width, size_t& held, Pairs lone_ones, RowOf row_of)
        : shifts(std::move(lone_ones)), sparse(algebra.field.cells) {
        const size_t cells = algebra.field.cells;
        size_t entries = 0;
        for (u32 i = 0; i < width; ++i) {
            const size_t size = row_of(i).size;
            if (size > 2 + width / algebra.field.dense_gain)
                dense_rows.push_back(i);
            else if (size)
                sparse_rows.push_back(i), entries += size;
        }
        const size_t rows = dense_rows.size() + 5 * entries / (width + 1);
        algebra.reserve_rows(held + rows, width, "the multiplication matrices");
        held += rows;
        dense = algebra.zeros(dense_rows.size(), width);
        for (size_t i = 0; i < dense.rows; ++i) expand(dense[i], row_of(dense_rows[i]), cells);
        std::vector<u32> row_of_entry;
        for (u32 i : sparse_rows)
            sparse.add_row(row_of(i)), row_of_entry.resize(sparse.entries(), i);
        if (!entries) return;
        const SparseRow all = sparse[0];  // the rows follow one another
        if (std::equal(row_of_entry.begin(), row_of_entry.end(), all.columns)) {
            diagonal = algebra.zeros(1, width);
            expand(diagonal[0], {all.columns, all.values, entries}, cells);
            return;
        }
        sparse_columns = SparseMatrix::gather(
            cells, width, entries,
            [&](size_t e) { return std::pair(all.columns[e], row_of_entry[e]); },
            [&](size_t e, size_t size, Cell* to) {
                copy_element(to, all.values + e * cells, size * cells);
            });
    }

    // out = in * this, for a zero `out`. Unless there are sparse rows, `in` and `out` may lack
    // columns that are known to be zero.
    void apply(Algebra& algebra, View out, View in) const {
        INVARIANT(sparse_rows.empty() || std::min(in.columns, out.columns) == dense.columns);
        const size_t used =
            std::lower_bound(dense_rows.begin(), dense_rows.end(), in.columns) - dense_rows.begin();
        const Matrix factors = algebra.zeros(in.rows, used);
        for (size_t i = 0; i < in.rows; ++i) {
            for (size_t j = 0; j < used; ++j)
                copy_element(factors.at(i, j), in.at(i, dense_rows[j]), in.cells);
            for (const auto [row, column, count] : shifts.runs)
                if (row < in.columns && column < out.columns)
                    copy_element(out.at(i, column), in.at(i, row),
                                 in.cells * std::min<size_t>(
                                                {count, in.columns - row, out.columns - column}));
            if (diagonal.rows) algebra.field.add_entrywise(out[i], diagonal[0], in[i], in.columns);
            algebra.field.add_dots(out[i], sparse_columns, 0, sparse_columns.rows(), in[i]);
            algebra.count_work(sparse.entries() + shifts.size);
        }
        algebra.add_product(out, 1, factors, dense.part(0, used).left(out.columns));
    }

    // Calls visit(row, column, value) for each nonzero entry.
    template <class Visit>
    void for_each_entry(const Field& field, Visit visit) const {
        shifts.for_each([&](u32 row, u32 column) { visit(row, column, field.one()); });
        for (size_t i = 0; i < sparse.rows(); ++i)
            for (size_t e = 0; e < sparse[i].size; ++e)
                visit(sparse_rows[i], sparse[i].columns[e], sparse[i].values + e * field.cells);
        for (size_t i = 0; i < dense.rows; ++i)
            for (u32 j = 0; j < dense.columns; ++j)
                if (!field.is_zero(dense.at(i, j))) visit(dense_rows[i], j, dense.at(i, j));
    }
};

// A source's space as a direct sum of pieces, each of which every variable maps into one piece. The
// image of 1 is the start of `one`, in piece 0. Rows have the width of their piece.
struct Pieces {
    std::vector<size_t> widths;
    std::function<size_t(size_t piece, size_t k)> next;
    // out = in * x_k, for a zero `out`. With `of_one`, `in` is the image of 1.
    std::function<void(size_t piece, size_t k, View out, View in, bool of_one)> multiply;
};

// A source of the pattern: the image of 1, and an operator for each variable. Threads may share it.
class Source {
public:
    Source(std::shared_ptr<const Field> field, size_t width, size_t variables)
        : field(std::move(field)),
          width(width),
          one(1, width, this->field->cells),
          published_(variables) {}
    virtual ~Source() = default;

    const std::shared_ptr<const Field> field;
    const size_t width;
    const Matrix one;

    size_t variables() const { return published_.size(); }

    // The operator is made on first use. It then never changes, and lives as long as the source.
    const Operator& matrix(Algebra& algebra, size_t k) {
        std::unique_lock guard(mutex_, std::defer_lock);
        while (!guard.try_lock())
            algebra.job.poll(), std::this_thread::sleep_for(std::chrono::milliseconds(1));
        if (!published_.at(k)) published_[k] = make_matrix(algebra, k);
        return *published_[k];
    }

    // out = 1 * x_k, which a quotient knows without the whole matrix.
    virtual void image_of_variable(Algebra& algebra, size_t k, View out) {
        matrix(algebra, k).apply(algebra, out, one);
    }

    // Whether the pieces are small, and far sooner made than whole matrices.
    virtual bool is_graded(Job&) const { return false; }

    virtual Pieces pieces(Algebra& algebra) {
        auto multiply = [this, &algebra](size_t, size_t k, View out, View in, bool of_one) {
            of_one ? image_of_variable(algebra, k, out)
                   : matrix(algebra, k).apply(algebra, out, in);
        };
        return {{width}, [](size_t piece, size_t) { return piece; }, multiply};
    }

protected:
    using Shared = std::shared_ptr<const Operator>;

    // Runs under the lock.
    virtual Shared make_matrix(Algebra& algebra, size_t k) = 0;

private:
    std::mutex mutex_;
    std::vector<Shared> published_;
};

// A source whose entries are given. Row 0 of `entries` is the image of 1, and row
// 1 + k * width + i is row i of matrix k.
class GivenSource : public Source {
public:
    GivenSource(std::shared_ptr<const Field> field, size_t width, size_t variables,
                SparseMatrix entries)
        : Source(std::move(field), width, variables), entries_(std::move(entries)) {
        expand(one[0], entries_[0], one.cells);
    }

private:
    Shared make_matrix(Algebra& algebra, size_t k) override {
        return std::make_shared<Operator>(algebra, width, held_, Pairs(),
                                          [&](size_t i) { return entries_[1 + k * width + i]; });
    }

    const SparseMatrix entries_;
    size_t held_ = 0;
};
