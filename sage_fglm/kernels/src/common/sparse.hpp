// A matrix in compressed rows, as SciPy keeps it.
#pragma once

#include "common/basics.hpp"

struct SparseRows {
    std::vector<u32> starts, columns, digits;
    u32 width;

    // The columns of some entries.
    struct Columns {
        const u32 *first, *last;
        const u32* begin() const { return first; }
        const u32* end() const { return last; }
    };

    u32 size() const { return starts.size() - 1; }
    Columns operator[](u32 row) const { return between(row, row + 1); }
    Columns between(u32 row, u32 end) const {
        return {columns.data() + starts[row], columns.data() + starts[end]};
    }
};
