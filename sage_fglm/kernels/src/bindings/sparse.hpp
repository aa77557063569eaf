// How SciPy's matrices in CSR form reach the kernels.
#pragma once

#include "bindings/python.hpp"
#include "common/sparse.hpp"

inline SparseRows sparse_rows(const py::object& matrix) {
    auto part = [&](const char* name) { return to_vector(Array<u32>(matrix.attr(name))); };
    return {part("indptr"), part("indices"), part("data"),
            matrix.attr("shape").cast<std::pair<u32, u32>>().second};
}
