// The one loop in which F4 spends its time. Rows are reduced side by side: a column holds one lane
// for each of them, and a product adds multiples of some polynomials to all lanes at once.
#pragma once

#include "common/simd.hpp"
#include "f4/matrix.hpp"
#include "modular/field.hpp"

namespace f4 {

constexpr size_t LANE_STEP = 8, MOST_LANES = 32;

inline size_t whole_lanes(size_t rows) { return ceil_divide(rows, LANE_STEP) * LANE_STEP; }

// Row columns[j] of `sums` += the sum over i of rows[i][j] * (row i of `factors`).
struct Product {
    View sums, factors;
    const Cell* const* rows;
    const u32* columns;
    size_t length;
};

// Calls body(groups), where the product's groups of LANE_STEP lanes are a constant.
template <size_t GROUPS = 1, class Body>
void with_groups(const Product& product, Body body) {
    if constexpr (GROUPS * LANE_STEP < MOST_LANES)
        if (product.factors.columns > GROUPS * LANE_STEP)
            return with_groups<GROUPS + 1>(product, body);
    body(std::integral_constant<size_t, GROUPS>());
}

// One thread's way to make products. This one serves any field, and its sums are elements. The
// others keep a column's sums unreduced, in a form of their own in which zero bits are 0.
class Multiplier {
public:
    explicit Multiplier(const Field& field) : Multiplier(field, field.cells, MOST_LANES) {}
    virtual ~Multiplier() = default;

    const size_t sum_cells, most_lanes;

    virtual void add(const Product& product) {
        const View factors = product.factors;
        const size_t cells = field_.cells, count = factors.rows, lanes = factors.columns;
        const Matrix by_lane(lanes, count, cells);
        for (size_t lane = 0; lane < lanes; ++lane)
            for (size_t i = 0; i < count; ++i)
                copy_element(by_lane.at(lane, i), factors.at(i, lane), cells);
        const SparseMatrix entries = nonzero_entries(field_, by_lane);
        const bool is_dense = entries.entries() >= DENSE_ROWS * lanes;
        const ColumnProduct dense = is_dense ? field_.column_products(by_lane)(0, 1) : nullptr;
        Element column(count * cells), products(lanes * cells);
        for (size_t j = 0; j < product.length; ++j) {
            Cell* const sums = product.sums[product.columns[j]];
            for (size_t i = 0; i < count; ++i)
                copy_element(&column[i * cells], product.rows[i] + j * cells, cells);
            if (is_dense)
                dense(products.data(), column.data()), field_.add(sums, 1, products.data(), lanes);
            else
                field_.add_dots(sums, entries, 0, lanes, column.data());
        }
    }

    // A column has room for LONGEST_SUM products. This makes room for as many again.
    static constexpr size_t LONGEST_SUM = 127;
    virtual void shorten(Cell*, size_t) const {}

    // Puts an element into a lane that is zero.
    virtual void write(Cell* sums, size_t lane, const Cell* value) const {
        copy_element(sums + lane * sum_cells, value, sum_cells);
    }

    // Gives a column's lanes as elements.
    virtual void read(Cell* elements, const Cell* sums, size_t lanes) const {
        std::copy_n(sums, lanes * sum_cells, elements);
    }

protected:
    Multiplier(const Field& field, size_t sum_cells, size_t most_lanes)
        : sum_cells(sum_cells), most_lanes(most_lanes), field_(field) {}

    const Field& field_;

private:
    static constexpr size_t DENSE_ROWS = 12;
};

}  // namespace f4
