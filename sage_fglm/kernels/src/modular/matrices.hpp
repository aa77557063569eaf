// Dense and sparse matrices over any field. An element takes some cells of eight bytes, whose
// meaning only its field knows; cells of zero bits are its 0.
#pragma once

#include "modular/pages.hpp"

typedef u64 __attribute__((may_alias)) Word;  // a cell, for the fields that keep integers in it

inline Word* words(Cell* cells) { return reinterpret_cast<Word*>(cells); }
inline const Word* words(const Cell* cells) { return reinterpret_cast<const Word*>(cells); }

inline void copy_element(Cell* to, const Cell* from, size_t cells) {
    if (cells == 1)
        *words(to) = *words(from);
    else
        std::memcpy(to, from, cells * sizeof(Cell));
}

struct View {
    Cell* data;
    size_t rows, columns;
    size_t stride, cells = 1;  // the cells from one row to the next, and those of an element

    Cell* operator[](size_t row) const { return data + row * stride; }
    Cell* at(size_t row, size_t column) const {
        INVARIANT(row < rows && column <= columns);
        return data + row * stride + column * cells;
    }
    View part(size_t first, size_t count) const {
        INVARIANT(first + count <= rows);
        return {data + first * stride, count, columns, stride, cells};
    }
    View strip(size_t first, size_t count) const {
        INVARIANT(first + count <= columns);
        return {data + first * cells, rows, count, stride, cells};
    }
    View left(size_t count) const { return strip(0, count); }
    void copy_row(size_t row, const Cell* from) const {
        std::copy_n(from, columns * cells, at(row, 0));
    }
};

// A zero matrix that owns its entries.
struct Matrix : View {
    Matrix(size_t rows = 0, size_t columns = 0, size_t cells = 1)
        : View{nullptr, rows, columns, columns * cells, cells},
          owner_(Pages::zeros(rows * stride + 1)) {
        data = owner_.get();
    }

private:
    Pages::Block owner_;
};

// Zero matrices that end together. They lie end to end, since each alone would touch a huge page.
class Shelf {
public:
    // `expected` is about the number of all their cells.
    explicit Shelf(size_t expected) : expected_(std::min(expected, LARGEST_BOARD)) {}

    View zeros(size_t rows, size_t columns, size_t cells) {
        const size_t size = rows * columns * cells;
        if (boards_.empty() || used_ + size > boards_.back().columns)
            boards_.emplace_back(1, std::max(size, expected_)), used_ = 0;
        return {boards_.back().data + std::exchange(used_, used_ + size), rows, columns,
                columns * cells, cells};
    }

private:
    static constexpr size_t LARGEST_BOARD = (1 << 20) - 1;
    const size_t expected_;
    size_t used_ = 0;
    std::vector<Matrix> boards_;
};

// Pairs of places, kept as runs in which both advance together.
class Pairs {
public:
    struct Run {
        u32 first, second, count;
    };
    std::vector<Run> runs;
    size_t size = 0;

    void add(u32 first, u32 second) {
        Run* last = runs.empty() ? nullptr : &runs.back();
        if (last && last->first + last->count == first && last->second + last->count == second)
            ++last->count;
        else
            runs.push_back({first, second, 1});
        ++size;
    }

    // The pairs (places[i], i).
    static Pairs numbering(const std::vector<u32>& places) {
        Pairs pairs;
        for (u32 place : places) pairs.add(place, pairs.size);
        return pairs;
    }

    // to[first] = from[second], for each pair.
    void copy(Cell* to, const Cell* from, size_t cells) const {
        for (const auto [first, second, count] : runs)
            copy_element(to + first * cells, from + second * cells, count * cells);
    }

    template <class Visit>
    void for_each(Visit visit) const {
        for (const auto [first, second, count] : runs)
            for (u32 i = 0; i < count; ++i) visit(first + i, second + i);
    }
};

// The range of one of some shares of about equal work. before[i] is the work of the first i items.
inline std::pair<size_t, size_t> share_of(const std::vector<size_t>& before, size_t share,
                                          size_t shares) {
    auto start = [&](size_t part) -> size_t {
        const size_t work = before.back() * part / shares;
        return std::lower_bound(before.begin(), before.end(), work) - before.begin();
    };
    return {start(share), start(share + 1)};
}

struct SparseRow {
    const u32* columns;
    const Cell* values;
    size_t size;
};

// Rows that are appended entry by entry. Appending ends the life of each SparseRow given out.
class SparseMatrix {
public:
    explicit SparseMatrix(size_t cells = 1) : cells_(cells) {}

    size_t rows() const { return starts_.size() - 1; }
    size_t entries() const { return columns_.size(); }
    const std::vector<size_t>& starts() const { return starts_; }
    size_t bytes() const { return entries() * (sizeof(u32) + cells_ * sizeof(Cell)); }

    SparseRow operator[](size_t row) const {
        INVARIANT(row < rows());
        const size_t start = starts_[row];
        return {columns_.data() + start, values_.data() + start * cells_, starts_[row + 1] - start};
    }

    void add_entry(u32 column, const Cell* value) {
        columns_.push_back(column);
        for (size_t i = 0; i < cells_; ++i) values_.push_back(value[i]);
    }
    void end_row() { starts_.push_back(entries()); }
    void add_row(SparseRow row) {
        columns_.insert(columns_.end(), row.columns, row.columns + row.size);
        values_.insert(values_.end(), row.values, row.values + row.size * cells_);
        end_row();
    }

    // The matrix of `count` entries in any sequence. place(i) is the row and the column of entry i,
    // and write(i, size, to) writes so many values from entry i on.
    template <class Place, class Write>
    static SparseMatrix gather(size_t cells, size_t rows, size_t count, Place place, Write write) {
        SparseMatrix matrix(cells);
        matrix.starts_.resize(rows + 1);
        matrix.columns_.resize(count), matrix.values_.resize(count * cells);
        for (size_t i = 0; i < count; ++i) ++matrix.starts_.at(place(i).first + 1);
        for (size_t row = 0; row < rows; ++row) matrix.starts_[row + 1] += matrix.starts_[row];
        std::vector<size_t> next = matrix.starts_;
        for (size_t i = 0, end; i < count; i = end) {
            const size_t row = place(i).first;
            u32* const columns = &matrix.columns_[next[row]];
            for (end = i; end < count; ++end) {
                const auto at = place(end);
                if (at.first != row) break;
                columns[end - i] = at.second;
            }
            write(i, end - i, &matrix.values_[next[row] * cells]);
            next[row] += end - i;
        }
        return matrix;
    }

private:
    size_t cells_;
    std::vector<size_t> starts_{0};
    std::vector<u32> columns_;
    std::vector<Cell> values_;
};

// Writes a sparse row into a dense one that is zero.
inline void expand(Cell* to, SparseRow row, size_t cells) {
    for (size_t e = 0; e < row.size; ++e)
        copy_element(to + row.columns[e] * cells, row.values + e * cells, cells);
}
