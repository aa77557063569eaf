// Between NumPy's arrays of field elements and the kernels' matrices.
#pragma once

#include "bindings/python.hpp"
#include "modular/field.hpp"

using namespace pybind11::literals;
using Object = const py::object&;

inline void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

// One item of an array is one element: a uint32, or so many plain bytes.
inline py::dtype element_type(const Field& field) {
    if (field.bytes == sizeof(u32)) return py::dtype::of<u32>();
    return py::dtype("V" + std::to_string(field.bytes));
}

class Elements {
public:
    Elements(const Field& field, const py::object& given)
        : array(field.bytes == sizeof(u32) ? py::array(Array<u32>(given))
                                           : py::array::ensure(given, py::array::c_style)) {
        if (!array || size_t(array.itemsize()) != field.bytes ||
            (field.bytes != sizeof(u32) && array.dtype().kind() != 'V'))
            throw std::invalid_argument("the array does not hold elements of this field");
    }

    const py::array array;

    size_t size() const { return array.size(); }
    const u8* data() const { return static_cast<const u8*>(array.data()); }
};

// The last axis gives the columns, and the others the rows.
inline Matrix load_matrix(const Field& field, const py::object& given) {
    const Elements elements(field, given);
    const py::ssize_t axes = elements.array.ndim();
    size_t rows = 1;
    for (py::ssize_t axis = 0; axis + 1 < axes; ++axis) rows *= elements.array.shape(axis);
    Matrix matrix(rows, axes ? elements.array.shape(axes - 1) : 1, field.cells);
    field.load(matrix.data, elements.data(), elements.size());
    return matrix;
}

inline py::array store_matrix(const Field& field, View matrix) {
    py::array array(element_type(field), std::vector<size_t>{matrix.rows, matrix.columns});
    u8* out = static_cast<u8*>(array.mutable_data());
    for (size_t i = 0; i < matrix.rows; ++i)
        field.store(out + i * matrix.columns * field.bytes, matrix[i], matrix.columns);
    return array;
}

// Hands stored elements to NumPy without a copy.
inline py::array release_elements(const Field& field, std::vector<u8>& stored, size_t rows,
                                  size_t columns) {
    INVARIANT(stored.size() == rows * columns * field.bytes);
    return release(stored, 1)
        .attr("ravel")()
        .attr("view")(element_type(field))
        .attr("reshape")(rows, columns);
}
