// What all bindings share: NumPy's arrays, the GIL, and Python's Ctrl-C and progress bars.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "common/job.hpp"

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
Array<T> to_array(const std::vector<T>& values, std::vector<py::ssize_t> shape = {}) {
    if (shape.empty()) shape.push_back(values.size());
    Array<T> array(shape);
    std::copy(values.begin(), values.end(), array.mutable_data());
    return array;
}

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
    return {array.data(), array.data() + array.size()};
}

// Hands a vector's memory to NumPy without a copy, as rows of so many columns.
template <class T>
py::array_t<T> release(std::vector<T>& values, size_t columns) {
    auto* owned = new std::vector<T>(std::move(values));
    py::capsule owner(owned, [](void* pointer) { delete static_cast<std::vector<T>*>(pointer); });
    return py::array_t<T>({owned->size() / columns, columns}, owned->data(), owner);
}

// A job that stops at Ctrl-C and calls `progress`, unless that is None. Make it and drop it while
// holding the GIL.
inline Job python_job(int threads, py::object progress) {
    return Job(threads, [progress = std::move(progress)](double done) {
        py::gil_scoped_acquire gil;
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        if (!progress.is_none()) progress(done);
    });
}

// Runs work() without the GIL and returns its result.
template <class Work>
auto without_gil(Work work) {
    py::gil_scoped_release release;
    return work();
}
