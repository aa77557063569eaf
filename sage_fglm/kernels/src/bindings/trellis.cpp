// Decoding on a trellis, on NumPy's arrays.
#include "bindings/sparse.hpp"
#include "trellis/shots.hpp"

namespace {

using namespace trellis;

Trellis make_trellis(py::object checks, py::object sums, py::object flips, py::object answers,
                     const Array<u32>& starts, const Array<u32>& sequence,
                     const Array<double>& probabilities, bool by_class) {
    const SparseRows terms = sparse_rows(sums);
    Sections sections(sparse_rows(checks), terms.width, sparse_rows(flips), to_vector(starts),
                      to_vector(sequence));
    Trellis made{std::move(sections), terms, sparse_rows(answers), to_vector(probabilities),
                 by_class};
    made.prices.set(made.sections, made.probabilities.data());
    return made;
}

py::tuple decode(const Trellis& trellis, const Array<u8>& shots,
                 const std::optional<Array<double>>& chances, std::optional<double> beam,
                 u32 states, u32 most_states, int threads, bool wants_gaps, py::object progress) {
    const size_t count = shots.shape(0), shot_bytes = ceil_divide(trellis.sections.detectors, 8);
    const size_t answer_bytes = ceil_divide(trellis.answers.width, 8);
    if (shots.size() != count * shot_bytes ||
        (chances && chances->size() != count * trellis.sections.faults))
        throw std::invalid_argument("the shots do not match the trellis");
    Array<u8> answers({count, answer_bytes}), outcomes(count);
    Array<double> gaps(count);
    std::fill_n(answers.mutable_data(), answers.size(), 0);
    const Batch batch{shots.data(),
                      chances ? chances->data() : nullptr,
                      answers.mutable_data(),
                      gaps.mutable_data(),
                      outcomes.mutable_data(),
                      shot_bytes,
                      answer_bytes,
                      beam,
                      states,
                      most_states,
                      wants_gaps};
    Job job = python_job(threads, std::move(progress));
    without_gil([&] { decode_batch(job, trellis, batch, count); });
    return py::make_tuple(answers, gaps, outcomes);
}

}  // namespace

PYBIND11_MODULE(trellis, module) {
    py::class_<Trellis>(module, "FaultTrellis", py::module_local())
        .def(py::init(&make_trellis))
        .def_property_readonly("words", [](const Trellis& self) { return self.sections.words; })
        .def("decode", decode);
    module.attr("IMPOSSIBLE") = int(IMPOSSIBLE);
    module.attr("UNEXPLAINED") = int(UNEXPLAINED);
    module.attr("LOST") = int(LOST);
}
