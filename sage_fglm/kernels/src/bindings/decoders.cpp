// The Python face of the kernels for shots and for the study of codes. decoders.pyi describes each.
#include "bindings/python.hpp"
#include "cosets/minimal_words.hpp"
#include "cosets/shots.hpp"

namespace {

template <class T>
using Output = py::array_t<T, py::array::c_style>;

void require(bool holds) {
    if (!holds) throw std::invalid_argument("the kernel's arguments do not match");
}

using Walk = std::tuple<std::vector<u64>, std::vector<u64>, std::vector<u64>, u64>;

ShotDecoder make_shot_decoder(u64 outputs, int class_bits, const Array<u64>& to_index,
                              const Array<u64>& images, std::optional<Walk> given) {
    std::optional<FaultWalk> walk;
    if (given) walk = std::apply([](auto... parts) { return FaultWalk{parts...}; }, *given);
    const u64 words = ceil_divide(to_index.size(), 64) + (walk ? 0 : ceil_divide(outputs, 64));
    require(images.shape(0) <= 64 && u64(images.shape(1)) == words);
    return ShotDecoder(to_index.size(), outputs, class_bits,
                       ByteTables(to_index.data(), to_index.size(), 1),
                       ByteTables(images.data(), images.shape(0), words), walk);
}

py::tuple decode_shots(const ShotDecoder& decoder, py::array choices, const Array<u8>& shots,
                       bool packed, bool with_indices, int threads, py::object progress) {
    const u64 rows = shots.shape(0);
    require(u64(shots.shape(1)) == ceil_divide(decoder.detectors, packed ? 8 : 1));
    require(choices.flags() & py::array::c_style);
    const TableEntries table{choices.data(), int(choices.itemsize())};
    Output<u64> indices(with_indices ? rows : 0);
    u64* found = with_indices ? indices.mutable_data() : nullptr;
    Output<u8> answers({rows, ceil_divide(decoder.outputs, packed ? 8 : 1)});
    u8* data = answers.mutable_data();
    Job job = python_job(threads, progress);
    const ShotReport report = without_gil(
        [&] { return decoder.decode(job, table, shots.data(), rows, packed, data, found); });
    return py::make_tuple(answers, indices, report.not_bits, report.no_syndrome, report.impossible);
}

SystematicCode make_code(const Array<u32>& zech, u32 minus_one, const Array<u32>& parities) {
    require(parities.shape(0) > 0);
    return {{to_vector(zech), minus_one},
            int(parities.shape(0)),
            int(parities.shape(1)),
            to_vector(parities)};
}

u64 count_words(const SystematicCode& code, bool by_support, int threads, py::object progress) {
    Job job = python_job(threads, progress);
    const auto count = by_support ? count_minimal<SupportTree> : count_minimal<MessageTree>;
    return without_gil([&] { return count(job, code); });
}

py::tuple list_words(const SystematicCode& code, bool by_support, std::vector<u64> path,
                     size_t level, u64 most) {
    require(!path.empty());
    Job job = python_job(1, py::none());
    const auto list = by_support ? list_minimal<SupportTree> : list_minimal<MessageTree>;
    std::vector<u32> words = without_gil([&] { return list(job, code, path, level, most); });
    return py::make_tuple(release(words, code.k + code.r), path);
}

}  // namespace

PYBIND11_MODULE(decoders, module) {
    py::class_<ShotDecoder>(module, "ShotDecoder")
        .def(py::init(&make_shot_decoder))
        .def("decode", decode_shots);
    py::class_<SystematicCode>(module, "SystematicCode")
        .def(py::init(&make_code))
        .def("count_minimal", count_words)
        .def("list_minimal", list_words);
}
