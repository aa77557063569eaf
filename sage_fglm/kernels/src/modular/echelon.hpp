// Block elimination: which rows depend on those before them, and how.
#pragma once

#include "modular/field.hpp"

// Gauss-Jordan elimination in place, on a limited number of rows. Outside the pivot columns, a row
// holds its reduced form. In the pivot column of accepted row j, it holds its coefficient on that
// row.
class Panel {
public:
    // `room` is zero, and has a row for each that may be accepted.
    Panel(Algebra& algebra, View room) : algebra_(algebra), rows_(room), is_pivot_(room.columns) {}

    std::vector<size_t> pivots;

    size_t rank() const { return pivots.size(); }
    size_t room() const { return rows_.rows - rank(); }
    size_t width() const { return rows_.columns; }

    // Takes the rows of `batch` in turn, and appends for each whether it was accepted. If not, it
    // is left with minus its coefficients in the pivot columns.
    void absorb(View batch, std::vector<bool>& accepted) {
        const size_t old = rank();
        clear(batch, 0, old);
        eliminate(batch, accepted);
        clear(rows_.part(0, old), old, rank());
    }

    // Subtracts from `target` the multiples of rows [first, last) that clear their pivots.
    void clear(View target, size_t first, size_t last) {
        if (first == last || !target.rows) return;
        const Matrix factors = algebra_.zeros(target.rows, last - first);
        move_pivot_columns(factors, target, first);
        algebra_.add_product(target, -1, factors, rows_.part(first, last - first));
    }

    // Moves the columns of the pivots from `first` on, as many as `to` has, and leaves zeros.
    void move_pivot_columns(View to, View from, size_t first) const {
        const size_t cells = to.cells;
        for (size_t cell = 0; cell < cells; ++cell)
            for (size_t i = 0; i < to.rows; ++i)
                for (size_t j = 0; j < to.columns; ++j)
                    to[i][j * cells + cell] =
                        std::exchange(from[i][pivots[first + j] * cells + cell], 0);
    }

private:
    void eliminate(View batch, std::vector<bool>& accepted) {
        if (!room()) return accepted.resize(accepted.size() + batch.rows, false);
        if (batch.rows == 1) return accepted.push_back(accept(batch[0]));
        const size_t half = batch.rows / 2, first = rank();
        eliminate(batch.part(0, half), accepted);
        const size_t middle = rank();
        clear(batch.part(half, batch.rows - half), first, middle);
        eliminate(batch.part(half, batch.rows - half), accepted);
        clear(rows_.part(first, middle - first), middle, rank());
    }

    bool accept(Cell* row) {
        const Field& field = algebra_.field;
        size_t pivot = 0;
        while (pivot < width() && (is_pivot_[pivot] || field.is_zero(row + pivot * field.cells)))
            ++pivot;
        if (pivot == width()) return false;
        const Element scale = field.inverse(row + pivot * field.cells);
        copy_element(row + pivot * field.cells, field.one(), field.cells);
        field.add_multiple(rows_.at(rank(), 0), scale.data(), row, width());
        is_pivot_[pivot] = true;
        pivots.push_back(pivot);
        return true;
    }

    Algebra& algebra_;
    const View rows_;
    std::vector<u8> is_pivot_;
};

// An LU decomposition that grows by batches of rows. A row is reduced by each panel in turn, and
// the last panel takes what is left of it. A panel drops the first columns, as far as they are
// pivots.
class Echelon {
public:
    static constexpr size_t LARGEST_BATCH = 128;

    Echelon(Algebra& algebra, size_t width, size_t largest_rank)
        : algebra_(algebra),
          width_(width),
          largest_rank_(largest_rank),
          is_pivot_(width),
          shelf_(largest_rank * width * algebra.field.cells) {}

    size_t rank() const {
        return stages_.empty() ? 0 : stages_.back().start + stages_.back().panel.rank();
    }

    struct Verdict {
        std::vector<bool> accepted;  // for each row
        Matrix coefficients;         // of each other row, on all accepted rows
    };

    // Takes the rows of `batch` in turn, and overwrites them.
    Verdict absorb(View batch) {
        INVARIANT(0 < batch.rows && batch.rows <= LARGEST_BATCH);
        const size_t most = std::min(batch.rows, largest_rank_ - rank());
        if (stages_.empty() || stages_.back().panel.room() < most) open_stage();
        // Row i of the batch plus these multiples of the panels' inputs is what is left of it.
        const Matrix multiples = algebra_.zeros(batch.rows, rank() + most);
        std::vector<bool> accepted;
        size_t next = stages_.back().panel.rank();
        for (Stage& stage : stages_) {
            Panel& panel = stage.panel;
            const View right = batch.strip(width_ - panel.width(), panel.width());
            &stage == &stages_.back() ? panel.absorb(right, accepted)
                                      : panel.clear(right, 0, panel.rank());
            panel.move_pivot_columns(multiples.strip(stage.start, panel.rank()), right, 0);
        }
        const Matrix dependent =
            algebra_.zeros(std::count(accepted.begin(), accepted.end(), false), rank());
        for (size_t i = 0, other = 0; i < batch.rows; ++i)
            accepted[i] ? stages_.back().earlier.copy_row(next++, multiples[i])
                        : dependent.copy_row(other++, multiples[i]);
        return {std::move(accepted), on_accepted_rows(dependent)};
    }

private:
    struct Stage {
        size_t start;  // the rank before it
        Panel panel;
        // Input j of the panel is its accepted row plus these multiples of earlier inputs.
        View earlier;
    };

    void open_stage() {
        if (!stages_.empty())
            for (size_t pivot : stages_.back().panel.pivots)
                is_pivot_[width_ - stages_.back().panel.width() + pivot] = true;
        const size_t columns =
            is_pivot_.end() - std::find(is_pivot_.begin(), is_pivot_.end(), false);
        const size_t capacity =
            std::min(largest_rank_ - rank(), LARGEST_BATCH * (1 + width_ / 2048));
        const size_t cells = algebra_.field.cells;
        stages_.push_back({rank(), Panel(algebra_, shelf_.zeros(capacity, columns, cells)),
                           shelf_.zeros(capacity, rank(), cells)});
    }

    // From relations with the panels' inputs, which it overwrites, to coefficients on accepted
    // rows.
    Matrix on_accepted_rows(View relations) {
        for (auto stage = stages_.rbegin(); stage != stages_.rend(); ++stage)
            algebra_.add_product(relations.left(stage->start), 1,
                                 relations.strip(stage->start, stage->panel.rank()),
                                 stage->earlier.part(0, stage->panel.rank()));
        Matrix coefficients = algebra_.zeros(relations.rows, rank());
        algebra_.field.add(coefficients.data, -1, relations.data, relations.rows * rank());
        return coefficients;
    }

    Algebra& algebra_;
    const size_t width_, largest_rank_;
    std::vector<u8> is_pivot_;  // in the stages before the last
    Shelf shelf_;
    std::vector<Stage> stages_;
};
