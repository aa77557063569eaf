// A field's loops, written once for any arithmetic of single elements.
//
// An arithmetic has cells() and bytes(); load, store, add and is_zero for one element; and a type
// Sum of products that are not reduced yet. new_sum() is empty, accumulate(sum, a, b) takes a
// product, and settle(to, sum) adds the sum to an element and empties it.
#pragma once

#include "modular/fields/packings.hpp"

template <class Arithmetic>
class ScalarLoops : public Field {
public:
    ScalarLoops(Arithmetic arithmetic, Number order, size_t dense_gain = 2)
        : Field(arithmetic.cells(), arithmetic.bytes(), std::move(order), dense_gain),
          scalars_(std::move(arithmetic)) {
        std::vector<u8> number(bytes);
        number[0] = 1, one_.resize(cells);
        scalars_.load(one_.data(), number.data());
    }

    void load(Cell* to, const u8* from, size_t count) const override {
        for (size_t i = 0; i < count; ++i)
            scalars_.load(to + i * step(), from + i * scalars_.bytes());
    }

    void store(u8* to, const Cell* from, size_t count) const override {
        for (size_t i = 0; i < count; ++i)
            scalars_.store(to + i * scalars_.bytes(), from + i * step());
    }

    bool is_zero(const Cell* x) const override { return scalars_.is_zero(x); }

    // By Fermat's little theorem. A kernel inverts about once for each row that it makes.
    void invert(Cell* x) const override {
        Number exponent = order;
        u64 borrow = 2;
        for (u64& word : exponent) borrow = __builtin_sub_overflow(word, borrow, &word);
        Element power = one_;
        for (size_t bit = bits() + 1; bit-- > 0;) {
            power = times(power.data(), power.data());
            if (exponent[bit / 64] >> bit % 64 & 1) power = times(power.data(), x);
        }
        copy_element(x, power.data(), cells);
    }

    void add(Cell* to, int sign, const Cell* from, size_t count) const override {
        for (size_t i = 0; i < count * step(); i += step()) scalars_.add(to + i, sign, from + i);
    }

    void add_entrywise(Cell* to, const Cell* a, const Cell* b, size_t count) const override {
        auto sum = scalars_.new_sum();
        for (size_t i = 0; i < count * step(); i += step())
            scalars_.accumulate(sum, a + i, b + i), scalars_.settle(to + i, sum);
    }

    void add_multiple(Cell* to, const Cell* factor, const Cell* from, size_t count) const override {
        auto sum = scalars_.new_sum();
        for (size_t i = 0; i < count * step(); i += step())
            scalars_.accumulate(sum, factor, from + i), scalars_.settle(to + i, sum);
    }

    void add_multiple(Cell* to, const Cell* factor, SparseRow from) const override {
        auto sum = scalars_.new_sum();
        for (size_t e = 0; e < from.size; ++e) {
            scalars_.accumulate(sum, factor, from.values + e * step());
            scalars_.settle(to + from.columns[e] * step(), sum);
        }
    }

    void add_dot(Cell* to, const Cell* a, const Cell* b, size_t count) const override {
        auto sum = scalars_.new_sum();
#pragma GCC unroll 2
        for (size_t i = 0; i < count; ++i) scalars_.accumulate(sum, a + i * step(), b + i * step());
        scalars_.settle(to, sum);
    }

    void add_dots(Cell* to, const SparseMatrix& rows, size_t first, size_t last,
                  const Cell* column) const override {
        auto sum = scalars_.new_sum();
        for (size_t i = first; i < last; ++i) {
            const SparseRow row = rows[i];
            for (size_t e = 0; e < row.size; ++e)
                scalars_.accumulate(sum, row.values + e * step(), column + row.columns[e] * step());
            if (row.size) scalars_.settle(to + i * step(), sum);
        }
    }

    // Each column of b meets a slab of a, which stays in the cache.
    void add_product(Algebra& algebra, View c, int sign, View a, View b) const override {
        const size_t slab =
            SLAB_STEP * std::max<size_t>(1, SLAB_CELLS / (SLAB_STEP * a.columns * cells));
        for (size_t first = 0; first < c.rows; first += slab) {
            const View rows = a.part(first, std::min(slab, c.rows - first));
            size_t entries = 0;
            for (size_t i = 0; i < rows.rows; ++i)
                for (size_t k = 0; k < rows.columns; ++k)
                    entries += !scalars_.is_zero(rows.at(i, k));
            if (!entries) continue;
            const ColumnProduct multiply = slab_product(rows, entries, c.columns);
            const size_t work = entries * c.columns;
            algebra.in_parts(c.columns, work * cells * cells / THREAD_WORK,
                             [&](size_t j, size_t count) {
                                 add_columns(algebra.job, c.part(first, rows.rows).strip(j, count),
                                             sign, multiply, b.strip(j, count));
                             });
            algebra.count_work(work);
        }
    }

    ColumnProducts column_products(View rows) const override {
        return packed_products(*this, PlainPacking{*this}, rows);
    }

protected:
    // Prepares rows with so many nonzero entries for so many columns.
    virtual ColumnProduct slab_product(View rows, size_t, size_t) const {
        return [this, sparse = nonzero_entries(*this, rows)](Cell* products, const Cell* column) {
            std::fill_n(products, sparse.rows() * step(), 0);
            add_dots(products, sparse, 0, sparse.rows(), column);
        };
    }

    const Arithmetic scalars_;

private:
    static constexpr size_t STRIP = 8, SLAB_STEP = 32, SLAB_CELLS = 1 << 16;
    static constexpr size_t THREAD_WORK = 1 << 20, POLL_WORK = 64;

    size_t step() const { return scalars_.cells(); }  // a constant for most arithmetics

    // The columns of b are copied a strip at a time, so that each cache line is read once.
    void add_columns(Job& job, View c, int sign, ColumnProduct multiply, View b) const {
        const Matrix columns(STRIP, b.rows, cells), products(1, c.rows, cells);
        for (size_t first = 0; first < c.columns; first += STRIP) {
            const size_t count = std::min(STRIP, c.columns - first);
            for (size_t k = 0; k < b.rows; ++k)
                for (size_t j = 0; j < count; ++j)
                    copy_element(columns.at(j, k), b.at(k, first + j), step());
            for (size_t j = 0; j < count; ++j) {
                multiply(products[0], columns[j]);
                for (size_t i = 0; i < c.rows; ++i)
                    scalars_.add(c.at(i, first + j), sign, products.at(0, i));
            }
            if (c.rows * b.rows * cells > POLL_WORK) job.poll();
        }
    }
};

// A field whose dense products run on vectors, by a packing that is made from its arithmetic.
template <class Arithmetic, class Packing>
class PackedField : public ScalarLoops<Arithmetic> {
    using Loops = ScalarLoops<Arithmetic>;
    static constexpr size_t FEWEST = 6, DENSE_GAIN = 4;

public:
    PackedField(Arithmetic arithmetic, Number order)
        : Loops(std::move(arithmetic), std::move(order), DENSE_GAIN) {}

    ColumnProducts column_products(View rows) const override {
        if (rows.rows < FEWEST) return Loops::column_products(rows);
        return packed_products(*this, Packing(this->scalars_), rows);
    }

private:
    ColumnProduct slab_product(View rows, size_t entries, size_t columns) const override {
        if (std::min(rows.rows, columns) < FEWEST ||
            entries * DENSE_GAIN < rows.rows * rows.columns)
            return Loops::slab_product(rows, entries, columns);
        return column_products(rows)(0, 1);
    }
};
