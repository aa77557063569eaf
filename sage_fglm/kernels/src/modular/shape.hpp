// Shape position: the quotient is K[t] / (f), and each variable is a fraction in t.
//
// For a linear form l, the sequence l(t^i) has a minimal polynomial that divides f. If its degree
// is the dimension, that proves the shape, and x = (numerator of l(x t^i)) / (numerator of l(t^i)).
// The sequences l(x t^i) have the same recurrence, so together they show it long before 2D terms.
#pragma once

#include "modular/operators.hpp"
#include "modular/recurrence.hpp"

// The sum of the variables' matrices with these coefficients.
inline Operator combine_matrices(Algebra& algebra, Source& source, View form) {
    const Field& field = algebra.field;
    struct Entry {
        u32 variable, column;
        const Cell* value;
    };
    std::vector<std::vector<Entry>> rows(source.width);
    size_t count = 0, held = 0;
    for (u32 k = 0; k < source.variables(); ++k) {
        if (field.is_zero(form.at(0, k))) continue;
        const Operator& matrix = source.matrix(algebra, k);
        count += matrix.shifts.size + matrix.sparse.entries() + matrix.dense.rows * source.width;
        held += matrix.dense.rows;
        algebra.reserve(count * 2 * sizeof(Entry), "the matrix of a linear form");
        matrix.for_each_entry(field, [&](u32 row, u32 column, const Cell* value) {
            rows[row].push_back({k, column, value});
        });
    }
    SparseMatrix sum(field.cells);
    const Matrix total = algebra.zeros(1, source.width);
    for (std::vector<Entry>& row : rows) {
        for (const auto [k, column, value] : row)
            field.add_entrywise(total.at(0, column), form.at(0, k), value, 1);
        for (const Entry& entry : row) {
            Cell* value = total.at(0, entry.column);
            if (!field.is_zero(value)) sum.add_entry(entry.column, value);
            std::fill_n(value, field.cells, 0);
        }
        sum.end_row(), algebra.count_work(row.size());
        row = std::vector<Entry>();
    }
    return Operator(algebra, source.width, held, {}, [&](size_t i) { return sum[i]; });
}

// Row 0 of `sequences` is l(t^i) and row k + 1 is l(x_k t^i), for a random l. The column of
// l(t^i b), for b in the basis, is `matrix` times the one before; threads share its rows.
class ProjectedPowers {
public:
    // Only the `long_rows` go on beyond the dimension, up to twice that.
    ProjectedPowers(Algebra& algebra, Source& source, const Operator& matrix,
                    std::vector<size_t> long_rows, u64 seed)
        : sequences(algebra.zeros(source.variables() + 1, 2 * source.width)),
          matrix_(matrix),
          long_rows_(std::move(long_rows)),
          dense_products_(algebra.field.column_products(matrix.dense)),
          column_(algebra.zeros(1, source.width)) {
        const Matrix images = algebra.zeros(sequences.rows, source.width);
        images.copy_row(0, source.one[0]);
        for (size_t k = 0; k < source.variables(); ++k)
            source.image_of_variable(algebra, k, images.part(k + 1, 1));
        images_ = nonzero_entries(algebra.field, images);
        std::mt19937_64 random(seed);
        algebra.field.randomize(column_.data, source.width, random);
    }

    const Matrix sequences;

    // Makes the terms before `end`.
    void extend(Algebra& algebra, size_t end) {
        const Field& field = algebra.field;
        const size_t size = column_.columns, cells = field.cells, begin = std::exchange(made_, end);
        const size_t dense = matrix_.dense.rows, sparse = matrix_.sparse.rows();
        const Pairs dense_places = Pairs::numbering(matrix_.dense_rows);
        const Pairs sparse_places = Pairs::numbering(matrix_.sparse_rows);
        const Matrix products = algebra.zeros(2, dense + sparse), start = std::move(column_);
        const size_t work =
            (dense * size / field.dense_gain + matrix_.sparse.entries()) * 16 * cells * cells;
        const size_t workers = std::clamp<size_t>(work / WORK_PER_THREAD, 1, algebra.threads);
        std::atomic<size_t> arrivals{0};
        algebra.job.on_workers(workers, [&](size_t worker) {
            Matrix column = algebra.zeros(1, size), next = algebra.zeros(1, size);
            column.copy_row(0, start[0]);
            const ColumnProduct multiply_dense = dense_products_(worker, workers);
            const auto [first, last] = share_of(matrix_.sparse.starts(), worker, workers);
            for (size_t step = 0; step < end - begin; ++step) {
                const View product = products.part(step % 2, 1);
                if (dense) multiply_dense(product[0], column[0]);
                std::fill(product.at(0, dense + first), product.at(0, dense + last), 0);
                field.add_dots(product.at(0, dense), matrix_.sparse, first, last, column[0]);
                ++arrivals;
                if (step < 2) std::fill_n(next.data, next.stride, 0);  // for the rows that are zero
                matrix_.shifts.copy(next[0], column[0], cells);
                if (worker == 0) record(field, begin + step, column);
                for (u64 turns = 1; arrivals < (step + 1) * workers; ++turns)
                    if (turns % 1024 == 0) algebra.job.poll(), std::this_thread::yield();
                dense_places.copy(next[0], product[0], cells);
                sparse_places.copy(next[0], product.at(0, dense), cells);
                std::swap(column, next);
                if (worker > 0) continue;
                algebra.job.report((begin + step) / (2.0 * size));
                algebra.count_work(work / 16 + size);
            }
            if (worker == 0) column_ = std::move(column);
        });
    }

private:
    static constexpr size_t WORK_PER_THREAD = 1 << 16;

    void record(const Field& field, size_t power, View column) const {
        const bool is_early = power < column.columns;
        for (size_t i = 0; i < (is_early ? sequences.rows : long_rows_.size()); ++i) {
            const size_t k = is_early ? i : long_rows_[i];
            field.add_dots(sequences.at(k, power) - k * field.cells, images_, k, k + 1, column[0]);
        }
    }

    const Operator& matrix_;
    const std::vector<size_t> long_rows_;
    SparseMatrix images_;
    const ColumnProducts dense_products_;
    Matrix column_;
    size_t made_ = 0;
};

// The sequences that seek the recurrence: that of 1, and those of the last variables but t. Each
// costs about as much as ROWS_PER_SEQUENCE dense rows, and m of them save all but 1 / m of D
// powers.
inline std::vector<size_t> long_rows_for(const Operator& matrix, size_t variables, size_t t) {
    constexpr size_t ROWS_PER_SEQUENCE = 6;
    std::vector<size_t> rows{0};
    for (size_t k = variables; k-- > 0;)
        if (k != t && rows.size() * (rows.size() + 1) * ROWS_PER_SEQUENCE <= matrix.dense.rows)
            rows.push_back(k + 1);
    return rows;
}

// The minimal polynomial of l(t^i). A shared one of the degree D is that too: t then generates all
// that commutes with it, so each other sequence is a combination of shifts of that one.
inline Recurrence minimal_recurrence(Algebra& algebra, ProjectedPowers& powers,
                                     const std::vector<size_t>& long_rows) {
    constexpr size_t LOOKS = 32;
    const size_t size = powers.sequences.columns / 2;
    std::vector<const Cell*> rows;
    for (size_t k : long_rows) rows.push_back(powers.sequences[k]);
    Recurrence shared(algebra.field, rows, size);
    for (size_t end = size + ceil_divide(size, rows.size());; end += 1 + size / LOOKS) {
        end = std::min(end, 2 * size);
        powers.extend(algebra, end), shared.take(algebra, end);
        if (rows.size() == 1 || (shared.degree() == size && shared.is_unique())) return shared;
        if (end == 2 * size) break;
    }
    Recurrence alone(algebra.field, {rows[0]}, size);
    alone.take(algebra, 2 * size);
    return alone;
}

// Row 0 is the monic minimal polynomial f of l(t^i), for t = form * variables and a random l. Row 1
// is the numerator of that sequence, and row k + 2 is that of l(x_k t^i).
inline Matrix parametrize(Algebra& algebra, Source& source, View form, u64 seed) {
    const Field& field = algebra.field;
    const size_t n = source.variables();
    std::vector<size_t> support;
    for (size_t k = 0; k < n; ++k)
        if (!field.is_zero(form.at(0, k))) support.push_back(k);
    const bool is_variable =
        support.size() == 1 && std::equal(words(field.one()), words(field.one()) + field.cells,
                                          words(form.at(0, support[0])));
    const Operator combined = is_variable ? Operator() : combine_matrices(algebra, source, form);
    const Operator& matrix = is_variable ? source.matrix(algebra, support[0]) : combined;
    const std::vector<size_t> long_rows = long_rows_for(matrix, n, is_variable ? support[0] : n);
    algebra.reserve_rows(matrix.dense.rows * 3 / 2 + 8 * (n + 1), source.width,
                         "the powers of one element");
    ProjectedPowers powers(algebra, source, matrix, long_rows, seed);
    const Recurrence f = minimal_recurrence(algebra, powers, long_rows);

    // A sequence's numerator is its product with the Hankel matrix of f, whose rows overlap.
    const size_t degree = f.degree();
    const Matrix padded = algebra.zeros(1, 2 * degree + 1);
    padded.left(degree + 1).copy_row(0, f.coefficients());
    Matrix result = algebra.zeros(n + 2, degree + 1);
    result.copy_row(0, padded[0]);
    algebra.add_product(result.part(1, n + 1).left(degree), 1, powers.sequences.left(degree),
                        View{padded.at(0, 1), degree, degree, field.cells, field.cells});
    return result;
}
