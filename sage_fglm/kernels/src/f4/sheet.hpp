// One thread's rows while they are reduced: a few dozen, dense and side by side.
#pragma once

#include "f4/multipliers/choice.hpp"

namespace f4 {

// Rows on the same columns. In echelon form, row i stands for itself minus the column leads[i].
struct Block {
    std::vector<u32> leads, columns;
    Table table;
};

class Sheet {
public:
    Sheet(const Field& field, Multiplier& multiplier, Job& job, size_t columns, size_t most_lanes)
        : field_(field),
          multiplier_(multiplier),
          job_(job),
          cells_(1, columns * most_lanes * multiplier.sum_cells + LINE),
          factor_cells_(Bundle::MOST_ROWS * most_lanes * field.cells),
          loads_(columns) {}

    static size_t bytes(const Multiplier& multiplier, size_t columns, size_t lanes) {
        const size_t column = lanes * multiplier.sum_cells * sizeof(Cell) + 1;
        return (columns + Bundle::MOST_ROWS) * column;
    }

    // Starts so many rows of zeros.
    void open(size_t rows) {
        const size_t lanes = whole_lanes(rows), cells = field_.cells, wide = multiplier_.sum_cells;
        Cell* const line = cells_.data + -(uintptr_t(cells_.data) / sizeof(Cell)) % LINE;
        rows_ = rows, sums_ = {line, loads_.size(), lanes, lanes * wide, wide};
        factors_ = {factor_cells_.data(), Bundle::MOST_ROWS, lanes, lanes * cells, cells};
    }

    // Writes entries of a row that is zero there.
    void write(size_t lane, const u32* columns, const Cell* values, size_t count) {
        for (size_t j = 0; j < count; ++j) {
            multiplier_.write(sums_[columns[j]], lane, values + j * field_.cells);
            loads_[columns[j]] = 1;
        }
    }

    // Adds to each row a random combination of polynomials, which are given as to clear().
    template <class Lead, class Row>
    void mix(size_t count, Lead lead, Row row, const u32* columns, size_t length,
             std::mt19937_64& random) {
        const Element minus_one = field_.negative(field_.one());
        for (size_t i = 0; i < count; ++i) {
            std::fill_n(factors_[i], factors_.stride, 0);
            field_.randomize(factors_[i], rows_, random);
            const u32 own = lead(i);
            pointers_[0] = minus_one.data();
            if (own != NONE) add_product(factors_.part(i, 1), &own, 1);
        }
        for (size_t i = 0; i < count; ++i) pointers_[i] = row(i);
        add_product(factors_.part(0, count), columns, length);
    }

    // Replaces each column lead(i) by row(i), whose entries lie in `columns`.
    template <class Lead, class Row>
    void clear(size_t count, Lead lead, Row row, const u32* columns, size_t length) {
        size_t used = 0;
        for (size_t i = 0; i < count; ++i)
            if (take(lead(i), factors_[used])) pointers_[used++] = row(i);
        if (used) add_product(factors_.part(0, used), columns, length);
    }

    void clear(const Block& block) {
        clear(
            block.leads.size(), [&](size_t i) { return block.leads[i]; },
            [&](size_t i) { return block.table[i]; }, block.columns.data(), block.columns.size());
    }

    // Takes the rows out and leaves zeros. They have no entries outside these columns.
    Block close(const std::vector<u32>& candidates, Budget::Loan& loan) {
        Block block;
        const size_t cells = field_.cells, step = factors_.stride;
        taken_.clear();
        for (u32 column : candidates) {
            if (!take(column, factors_[0])) continue;
            block.columns.push_back(column);
            taken_.insert(taken_.end(), factors_[0], factors_[1]);
        }
        const size_t width = block.columns.size();
        loan.take(rows_ * width * cells * sizeof(Cell), "the reduced rows of the next matrix");
        block.table = Table(rows_, width, cells);
        for (size_t j = 0; j < width; ++j)
            for (size_t i = 0; i < rows_; ++i)
                copy_element(block.table.at(i, j), &taken_[j * step + i * cells], cells);
        return block;
    }

private:
    static constexpr size_t LINE = 64 / sizeof(Cell), POLL_WORK = 1 << 20, STRETCH = 1 << 12;

    // Empties a column. Returns whether it had an entry; its lanes are then in `elements`.
    bool take(u32 column, Cell* elements) {
        if (!std::exchange(loads_[column], 0)) return false;
        multiplier_.read(elements, sums_[column], sums_.columns);
        std::fill_n(sums_[column], sums_.stride, 0);
        u64 bits = 0;
        for (size_t i = 0, end = factors_.stride; i < end; ++i) bits |= words(elements)[i];
        return bits != 0;
    }

    // The polynomials are those of `pointers_`.
    void add_product(View factors, const u32* columns, size_t length) {
        const size_t count = factors.rows, cells = field_.cells;
        u8* const loads = loads_.data();
        for (size_t j = 0; j < length; ++j) {
            if ((loads[columns[j]] += count) <= Multiplier::LONGEST_SUM) continue;
            multiplier_.shorten(sums_[columns[j]], sums_.columns), loads[columns[j]] = count;
        }
        // Long elements are slow, so Ctrl-C cannot wait for the end of their rows.
        const size_t stretch = cells == 1 ? length : STRETCH / cells + 1;
        for (size_t j = 0; j < length; j += stretch) {
            const size_t size = std::min(stretch, length - j);
            multiplier_.add({sums_, factors, pointers_, columns + j, size});
            for (size_t i = 0; i < count; ++i) pointers_[i] += size * cells;
            if ((work_ += size * count * cells * factors.stride) > POLL_WORK)
                work_ = 0, job_.poll();
        }
    }

    const Field& field_;
    Multiplier& multiplier_;
    Job& job_;
    const Matrix cells_;
    std::vector<Cell> factor_cells_, taken_;
    std::vector<u8> loads_;    // of each column: its unreduced products; 0 only if it is zero
    View sums_{}, factors_{};  // a row for each column, and for each polynomial of a product
    const Cell* pointers_[Bundle::MOST_ROWS];
    size_t rows_ = 0, work_ = 0;
};

}  // namespace f4
