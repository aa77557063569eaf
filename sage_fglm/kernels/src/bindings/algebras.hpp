// A call's work without the GIL: in one field, or in many with a thread for each.
#pragma once

#include "bindings/elements.hpp"
#include "modular/fields/choice.hpp"

using SharedField = std::shared_ptr<const Field>;
using Objects = std::vector<py::object>;
// Threads, progress(done), and reserve(bytes, what), which raises if they may not be taken.
using Means = std::tuple<int, py::object, py::object>;

inline Means only_threads(int threads = 1) { return {threads, py::none(), py::none()}; }

// A field, or a prime of one word for its field.
inline SharedField as_field(Object given) {
    if (py::isinstance<Field>(given)) return given.cast<std::shared_ptr<Field>>();
    return prime_field({given.cast<u64>()});
}

// Each of the fields, with its own array.
inline std::vector<SharedField> as_fields(const Objects& given, const Objects& arrays) {
    require(given.size() == arrays.size(), "each field needs its array");
    std::vector<SharedField> fields(given.size());
    std::transform(given.begin(), given.end(), fields.begin(), as_field);
    return fields;
}

// NumPy's matmul reaches the BLAS that Sage already has. We call its loop for doubles directly, so
// that no thread of a kernel enters Python, where it might collect garbage that holds PARI's
// objects.
inline const Algebra::Blas& numpy_blas() {
    using Loop = void (*)(char** arrays, const py::ssize_t* sizes, const py::ssize_t* steps, void*);
    struct Ufunc {  // how PyUFuncObject starts, in NumPy's stable C API
        PyObject head;
        int inputs, outputs, arguments, identity;
        Loop* loops;
        void** data;
    };
    static Algebra::Blas blas;  // the GIL guards it
    if (blas) return blas;
    const py::object matmul = py::module_::import("numpy").attr("matmul");
    const size_t index = matmul.attr("types").attr("index")("dd->d").cast<size_t>();
    const Ufunc* ufunc = reinterpret_cast<const Ufunc*>(matmul.ptr());
    if (!blas)
        blas = [loop = ufunc->loops[index], data = ufunc->data[index]](View c, View a, View b) {
            const py::ssize_t cell = sizeof(double);
            char* arrays[3];
            py::ssize_t steps[9] = {}, i = 0;
            for (const View& view : {a, b, c}) {
                arrays[i] = reinterpret_cast<char*>(view.data);
                steps[3 + 2 * i] = view.stride * cell, steps[4 + 2 * i++] = cell;
            }
            const py::ssize_t sizes[] = {1, py::ssize_t(a.rows), py::ssize_t(a.columns),
                                         py::ssize_t(b.columns)};
            loop(arrays, sizes, steps, data);
        };
    return blas;
}

// `reserve` must outlive the result.
inline Algebra::Reserve python_reserve(Object reserve) {
    return [&reserve](size_t bytes, const char* what) {
        if (reserve.is_none()) return;
        py::gil_scoped_acquire gil;
        reserve(bytes, what);
    };
}

// The result of work(algebra).
template <class Work>
auto run(const Field& field, const Means& means, Work work) {
    const auto& [threads, progress, reserve] = means;
    Job job = python_job(threads, progress);
    Algebra algebra(job, job.threads, field, numpy_blas(), python_reserve(reserve));
    return without_gil([&] { return work(algebra); });
}

// The results of work(algebra, i) in each field i. Only the calling thread asks for memory; each
// field needs about as much.
template <class Work>
auto run_each(const std::vector<SharedField>& fields, const Means& means, Work work) {
    const auto& [threads, progress, reserve] = means;
    Job job = python_job(threads, progress);
    const Algebra::Blas& blas = numpy_blas();
    const Algebra::Reserve checked = python_reserve(reserve),
                           unchecked = [](size_t, const char*) {};
    std::vector<std::invoke_result_t<Work, Algebra&, size_t>> results(fields.size());
    without_gil([&] {
        job.for_each(fields.size(), [&](size_t i, int worker) {
            Algebra algebra(job, 1, *fields[i], blas, worker ? unchecked : checked);
            results[i] = work(algebra, i);
        });
    });
    return results;
}
