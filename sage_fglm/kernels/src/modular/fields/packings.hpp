// Products of fixed rows with one column after another. The rows are packed once, in groups that a
// vector can take side by side.
//
// A packing has `group`, that number of rows, and pack(rows) takes at most so many. cut(pieces,
// column, size) prepares a column, with a `Pieces` as its room. multiply(products, count, packed,
// prepared) writes the first `count` products of a group.
#pragma once

#include "modular/field.hpp"

// Without the last columns that are zero.
inline View trimmed(const Field& field, View rows) {
    size_t length = 0;
    for (size_t i = 0; i < rows.rows; ++i)
        for (size_t j = rows.columns; j > length; --j)
            if (!field.is_zero(rows.at(i, j - 1))) length = j;
    return rows.left(length);
}

template <class Packing>
ColumnProducts packed_products(const Field& field, Packing packing, View rows) {
    const size_t group = packing.group;
    auto groups = std::make_shared<std::vector<decltype(packing.pack(rows))>>();
    std::vector<size_t> before{0};
    for (size_t first = 0; first < rows.rows; first += group) {
        const View some = trimmed(field, rows.part(first, std::min(group, rows.rows - first)));
        groups->push_back(packing.pack(some));
        before.push_back(before.back() + some.columns + 1);
    }
    return [=](size_t share, size_t shares) -> ColumnProduct {
        return [=, own = share_of(before, share, shares), pieces = typename Packing::Pieces(),
                backwards = false](Cell* products, const Cell* column) mutable {
            const auto prepared = packing.cut(pieces, column, rows.columns);
            for (size_t turn = own.first; turn < own.second; ++turn) {
                const size_t i = backwards ? own.first + own.second - 1 - turn : turn;
                packing.multiply(products + i * group * rows.cells,
                                 std::min(group, rows.rows - i * group), (*groups)[i], prepared);
            }
            // Back and forth, so that each product starts with the rows that are still cached.
            backwards = !backwards;
        };
    };
}

// The packing that leaves rows and columns as they are.
struct PlainPacking {
    static constexpr size_t group = 1;
    using Pieces = Element;

    const Field& field;

    View pack(View row) const { return row; }
    const Cell* cut(Pieces&, const Cell* column, size_t) const { return column; }

    void multiply(Cell* product, size_t, View row, const Cell* column) const {
        std::fill_n(product, field.cells, 0);
        field.add_dot(product, row[0], column, row.columns);
    }
};
