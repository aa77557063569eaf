// The Python face of the kernels for soft decisions. soft.pyi describes each function.
#include "bindings/syndromes.hpp"
#include "soft/bit_frame.hpp"
#include "soft/digit_frame.hpp"
#include "soft/search.hpp"
#include "soft/sweeps.hpp"

namespace {

void require(bool holds) {
    if (!holds) throw std::invalid_argument("the kernel's arguments do not match");
}

DigitChecks make_checks(u32 p, int degree, const std::vector<u32>& moduli, const Array<u32>& rows,
                        std::optional<py::array> weights) {
    require(rows.ndim() == 2 && u64(rows.shape(0)) == moduli.size());
    const Symbols symbols(p, degree);
    const int digits = moduli.size(), length = rows.shape(1) / degree;
    DigitChecks checks{p, symbols.q, degree, length, digits, {}, {}};
    for (int j = 0; j < length * degree; ++j)
        for (int i = 0; i < digits; ++i)
            checks.columns.push_back(*rows.data(i, j) * (p / moduli[i]));
    if (!weights) return checks;
    const SyndromeGroup group(moduli);
    require(u64(weights->size()) == group.count(0, digits) &&
            weights->flags() & py::array::c_style);
    const std::vector<Syndrome> generators = packed_columns(group, rows);
    std::vector<Syndrome> syndromes(u64(length) * symbols.q);
    for (u64 i = 0; i < length; ++i)
        group.span(symbols, &generators[i * degree], &syndromes[i * symbols.q]);
    const TableEntries by_index{weights->data(), int(weights->itemsize())};
    checks.table.emplace(CosetWeights{group, by_index, std::move(syndromes)});
    return checks;
}

// Runs work(job, answers, outcomes) without the GIL, and returns those two arrays.
template <class Entry, class Work>
py::tuple answered(std::vector<u64> shape, int threads, py::object progress, Work work) {
    Array<Entry> answers(shape);
    Array<u8> outcomes(shape[0]);
    Entry* entries = answers.mutable_data();
    u8* ends = outcomes.mutable_data();
    Job job = python_job(threads, progress);
    without_gil([&] { work(job, entries, ends); });
    return py::make_tuple(answers, outcomes);
}

py::tuple search(const DigitChecks& checks, const Array<double>& values, u64 size, u64 budget,
                 double limit, bool gives_up, int threads, py::object progress) {
    const u64 rows = values.shape(0), n = checks.length;
    auto run = [&](auto symbol, u64 width, auto make_frame) {
        require(u64(values.size()) == rows * width);
        return answered<decltype(symbol)>(
            {rows, size, n}, threads, progress, [&](Job& job, auto* words, u8* outcomes) {
                search_words(job, make_frame, values.data(), rows, width, n, {size, budget, limit},
                             gives_up, words, outcomes);
            });
    };
    auto run_on_bits = [&](auto zero) {
        std::vector<decltype(zero)> columns(n);
        for (u64 position = 0; position < n; ++position)
            for (int i = checks.digits; i-- > 0;)
                columns[position] = columns[position] << 1 | checks.columns_at(position)[i];
        return run(u8(), n, [&] { return BitFrame(checks, columns); });
    };
    if (values.ndim() == 3) return run(u32(), n * checks.q, [&] { return DigitFrame(checks); });
    require(checks.q == 2 && checks.digits <= 128);
    if (checks.digits <= 32) return run_on_bits(u32());
    return checks.digits <= 64 ? run_on_bits(u64()) : run_on_bits(u128());
}

CodeTrellis make_trellis(const DigitChecks& checks) {
    Job job = python_job(1, py::none());
    return without_gil([&] { return CodeTrellis(job, checks); });
}

// Runs decode(job, sections, a row's costs, its answers) on each row; that gives its outcome.
template <class Entry, class Decode>
py::tuple on_trellis(const CodeTrellis& trellis, const Array<double>& costs, u64 height, u64 width,
                     double room, int threads, py::object progress, Decode decode) {
    const u64 rows = costs.shape(0), row_size = u64(trellis.length) * trellis.q;
    require(u64(costs.size()) == rows * row_size);
    return answered<Entry>(
        {rows, height, width}, threads, progress, [&](Job& job, Entry* answers, u8* outcomes) {
            const Sections sections(job, trellis, room);
            job.for_each(rows, [&](u64 row, int) {
                outcomes[row] = decode(job, sections, costs.data() + row * row_size,
                                       answers + row * height * width);
            });
        });
}

py::tuple cheapest(const CodeTrellis& trellis, const Array<double>& costs, u64 size, double limit,
                   double room, int threads, py::object progress) {
    return on_trellis<u32>(trellis, costs, size, trellis.length, room, threads, progress,
                           [&](Job& job, const Sections& sections, const double* own, u32* words) {
                               return list_on_trellis(job, sections, own, size, limit, words);
                           });
}

py::tuple posteriors(const CodeTrellis& trellis, const Array<double>& costs, double room,
                     int threads, py::object progress) {
    return on_trellis<double>(trellis, costs, trellis.length, trellis.q, room, threads, progress,
                              posteriors_on_trellis);
}

}  // namespace

PYBIND11_MODULE(soft, module) {
    module.attr("PROVED") = int(PROVED);
    module.attr("OVER_BUDGET") = int(OVER_BUDGET);
    module.attr("BEYOND_LIMIT") = int(BEYOND_LIMIT);
    module.attr("NOT_A_NUMBER") = int(NOT_A_NUMBER);
    module.attr("IMPOSSIBLE") = int(IMPOSSIBLE);
    module.attr("MOST_LOW_STATES") = Section::MOST_LOW;
    py::class_<DigitChecks>(module, "SoftChecks", py::module_local())
        .def(py::init(&make_checks), py::keep_alive<1, 6>())
        .def("search", search);
    py::class_<CodeTrellis>(module, "CodeTrellis")
        .def(py::init(&make_trellis))
        .def_readonly("states", &CodeTrellis::states)
        .def("cheapest", cheapest)
        .def("posteriors", posteriors);
}
