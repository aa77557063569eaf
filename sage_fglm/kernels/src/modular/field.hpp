// What the kernels ask of a finite field. Each kind of field is one file in fields/.
#pragma once

#include <random>

#include "common/job.hpp"
#include "modular/matrices.hpp"

class Algebra;
using Element = std::vector<Cell>;
using Number = std::vector<u64>;  // a natural number, the lowest word first

// Writes one share of the products of fixed rows with a column. One thread may call it.
using ColumnProduct = std::function<void(Cell* products, const Cell* column)>;
using ColumnProducts = std::function<ColumnProduct(size_t share, size_t shares)>;

// A field never changes, so threads may share it. No target below may overlap an argument.
class Field {
public:
    Field(size_t cells, size_t bytes, Number order, size_t dense_gain)
        : cells(cells), bytes(bytes), order(std::move(order)), dense_gain(dense_gain) {}
    virtual ~Field() = default;

    const size_t cells, bytes;  // of an element here, and in Python's arrays
    const Number order;
    const size_t dense_gain;  // how many dense entries cost as much as a sparse one

    // Any bytes load as some element.
    virtual void load(Cell* to, const u8* from, size_t count) const = 0;
    virtual void store(u8* to, const Cell* from, size_t count) const = 0;

    virtual bool is_zero(const Cell* x) const = 0;
    virtual void invert(Cell* x) const = 0;

    // to += sign * from; to += a * b, entry by entry; to += factor * from.
    virtual void add(Cell* to, int sign, const Cell* from, size_t count) const = 0;
    virtual void add_entrywise(Cell* to, const Cell* a, const Cell* b, size_t count) const = 0;
    virtual void add_multiple(Cell* to, const Cell* factor, const Cell* from,
                              size_t count) const = 0;
    virtual void add_multiple(Cell* to, const Cell* factor, SparseRow from) const = 0;

    // to += the sum of the products a[i] * b[i].
    virtual void add_dot(Cell* to, const Cell* a, const Cell* b, size_t count) const = 0;

    // to[i] += row i * column, for i in [first, last).
    virtual void add_dots(Cell* to, const SparseMatrix& rows, size_t first, size_t last,
                          const Cell* column) const = 0;

    // c += sign * a * b, where none is empty. The rows of b may overlap.
    virtual void add_product(Algebra& algebra, View c, int sign, View a, View b) const = 0;

    // Prepares `rows`, which must outlive the result, for many products with one column each.
    virtual ColumnProducts column_products(View rows) const = 0;

    const Cell* one() const { return one_.data(); }

    // The logarithm of the order, rounded down.
    size_t bits() const { return 64 * order.size() - 1 - __builtin_clzll(order.back()); }

    Element inverse(const Cell* x) const {
        INVARIANT(!is_zero(x));
        Element result(x, x + cells);
        return invert(result.data()), result;
    }

    Element times(const Cell* a, const Cell* b) const {
        Element result(cells);
        return add_entrywise(result.data(), a, b, 1), result;
    }

    Element negative(const Cell* x) const {
        Element result(cells);
        return add(result.data(), -1, x, 1), result;
    }

    // to = a * b, without an allocation.
    void multiply(Cell* to, const Cell* a, const Cell* b) const {
        std::fill_n(to, cells, 0), add_entrywise(to, a, b, 1);
    }

    // to = -1 / x.
    void negative_inverse(Cell* to, const Cell* x) const {
        std::fill_n(to, cells, 0), add(to, -1, x, 1), invert(to);
    }

    void randomize(Cell* to, size_t count, std::mt19937_64& random) const {
        std::vector<u64> noise(ceil_divide(count * bytes, sizeof(u64)));
        for (u64& word : noise) word = random();
        load(to, reinterpret_cast<const u8*>(noise.data()), count);
    }

protected:
    Element one_;
};

inline SparseMatrix nonzero_entries(const Field& field, View matrix) {
    SparseMatrix found(field.cells);
    for (size_t i = 0; i < matrix.rows; ++i, found.end_row())
        for (size_t j = 0; j < matrix.columns; ++j)
            if (!field.is_zero(matrix.at(i, j))) found.add_entry(j, matrix.at(i, j));
    return found;
}

// One call's work in a field, with what the caller lends it.
class Algebra {
public:
    using Blas = std::function<void(View c, View a, View b)>;             // c = a * b, for doubles
    using Reserve = std::function<void(size_t bytes, const char* what)>;  // throws to refuse

    // Several may share one job, and then each has only some of its threads.
    Algebra(Job& job, size_t threads, const Field& field, Blas blas, Reserve reserve)
        : job(job),
          threads(threads),
          field(field),
          blas(std::move(blas)),
          reserve(std::move(reserve)) {}

    Job& job;
    const size_t threads;
    const Field& field;
    const Blas blas;
    const Reserve reserve;

    Matrix zeros(size_t rows, size_t columns) const { return Matrix(rows, columns, field.cells); }

    void reserve_rows(size_t rows, size_t columns, const char* what) const {
        reserve(rows * columns * field.cells * sizeof(Cell), what);
    }

    // Room for a field's product, which lasts until the next one.
    Cell* scratch(size_t cells) {
        if (scratch_.columns < cells) {
            const size_t size = std::max(cells, scratch_.columns * 3 / 2),
                         bytes = Pages::bytes(size);
            if (bytes >= Pages::HUGE_PAGE) reserve(bytes, "a product of matrices");
            scratch_ = Matrix(1, size);
        }
        return scratch_.data;
    }

    // c += sign * a * b.
    void add_product(View c, int sign, View a, View b) {
        INVARIANT(c.rows == a.rows && a.columns == b.rows && b.columns == c.columns);
        if (c.rows && c.columns && a.columns) field.add_product(*this, c, sign, a, b);
    }

    // Runs task(first, size) on equal parts of [0, count), with a thread for each of at most
    // `most`.
    template <class Task>
    void in_parts(size_t count, size_t most, Task task) {
        const size_t workers = std::clamp<size_t>(most, 1, threads);
        job.on_workers(workers, [&](size_t worker) {
            const size_t first = count * worker / workers;
            task(first, count * (worker + 1) / workers - first);
        });
    }

    // Looks for Ctrl-C once enough products of elements have been made.
    void count_work(size_t products) {
        if ((work_ += products * field.cells * field.cells) < POLL_WORK) return;
        work_ = 0, job.poll();
    }

private:
    static constexpr size_t POLL_WORK = 1 << 17;
    u64 work_ = 0;
    Pages pages_;
    Matrix scratch_;
};
