// The Python face of the kernels that build dense coset tables. passes.pyi describes each function.
#include "bindings/python.hpp"
#include "bindings/syndromes.hpp"
#include "cosets/counts.hpp"
#include "cosets/echelon.hpp"
#include "cosets/fill.hpp"
#include "cosets/likelihoods.hpp"
#include "cosets/plain.hpp"
#include "cosets/relax.hpp"

namespace {

py::tuple howell(const Array<u32>& matrix, u32 modulus, py::object progress) {
    const u64 height = matrix.shape(0), width = matrix.shape(1);
    const u32* entries = matrix.data();
    Job job = python_job(1, progress);
    const Echelon form =
        without_gil([&] { return howell_form(job, entries, height, width, modulus); });
    return py::make_tuple(
        to_array(form.entries, {py::ssize_t(form.pivots.size()), matrix.shape(1)}), form.pivots);
}

StartKeys start_keys(const Layout& layout, const Array<u64>& keys, const std::vector<u64>& sizes) {
    auto is_too_large = [&](u64 size) { return size > u64(keys.shape(1)); };
    if (u64(keys.shape(0)) != sizes.size() || std::any_of(sizes.begin(), sizes.end(), is_too_large))
        throw std::invalid_argument("each value of each place needs a key");
    return StartKeys(layout, keys.data(), keys.shape(1), sizes);
}

void widen(py::array table, const Layout& layout, const Array<u64>& keys, std::vector<u64> sizes,
           u64 known_places, u64 places, int threads) {
    const std::vector<u64> high = start_keys(layout, keys, sizes).all(known_places, places);
    const u64 known = table.nbytes() / high.size() / layout.block_bytes();
    u8* data = bytes_of(table, high.size() * known * layout.block_bytes());
    Job job = python_job(threads, py::none());
    without_gil([&] {
        with_key_type(layout.key_bytes, [&](auto key) {
            join_blocks<decltype(key)>(job, layout, data, known, high.size() * known, data, known,
                                       [&](u64 number) { return high[number]; });
        });
    });
}

void fill(py::array table, const Layout& layout, const Array<u64>& keys, std::vector<u64> sizes,
          u64 block_places, u64 chunk_places, std::vector<u64> outer, int threads) {
    const StartKeys starts = start_keys(layout, keys, sizes);
    for (u64& chunk : outer) chunk = starts.at(chunk, chunk_places);
    const std::vector<u64> middle = starts.all(block_places, chunk_places),
                           inner = starts.all(0, block_places);
    if (inner.size() != layout.block) throw std::invalid_argument("the places must fill a block");
    u8* data = bytes_of(table, outer.size() * middle.size() * layout.block_bytes());
    Job job = python_job(threads, py::none());
    without_gil([&] {
        with_key_type(layout.key_bytes, [&](auto key) {
            fill_table<decltype(key)>(job, layout, starts, data, outer, middle, inner);
        });
    });
}

void overwrite(py::array table, double value, int threads) {
    u8* data = bytes_of(table, table.nbytes());
    const u64 size = table.size();
    const bool is_bytes = table.itemsize() == 1;
    if (!is_bytes && table.dtype().char_() != 'd')
        throw std::invalid_argument("a table holds bytes or doubles");
    Job job = python_job(threads, py::none());
    auto fill_with = [&](auto* entries) {
        job.for_ranges(size, FRESH_PIECE_BYTES / sizeof *entries, [&](u64 begin, u64 end, int) {
            std::fill(entries + begin, entries + end, std::decay_t<decltype(*entries)>(value));
        });
    };
    without_gil([&] { is_bytes ? fill_with(data) : fill_with(reinterpret_cast<double*>(data)); });
}

// Calls apply(job, group, the table's bytes, the columns) without the GIL.
template <class Weight, class Apply>
auto on_columns(py::array& table, const Layout& layout, const std::vector<u32>& moduli,
                const Array<u32>& rows, const Array<Weight>& weights, const u64* steps,
                Symbols symbols, Job&& job, Apply apply) {
    const SyndromeGroup group(moduli);
    const std::vector<Syndrome> generators = packed_columns(group, rows);
    if (layout.block_digits > group.digits || layout.block != group.count(0, layout.block_digits) ||
        weights.shape(1) != symbols.q || weights.shape(0) * symbols.degree != generators.size())
        throw std::invalid_argument("the layout, the columns and the weights do not match");
    u8* data =
        bytes_of(table, group.count(layout.block_digits, group.digits) * layout.block_bytes());
    std::deque<Column<Weight>> columns;
    for (py::ssize_t j = 0; j < weights.shape(0); ++j)
        columns.push_back({symbols, &generators[j * symbols.degree], weights.data() + j * symbols.q,
                           layout.step_bits ? steps[j] : 0, false});
    return without_gil([&] { return apply(job, layout, group, data, columns); });
}

u64 lower(py::array table, const Layout& layout, const std::vector<u32>& moduli,
          const Array<u32>& rows, const Array<u64>& costs, const Array<u64>& steps, u32 p,
          int degree, int threads, py::object progress) {
    if (steps.size() != costs.shape(0)) throw std::invalid_argument("each column needs a step");
    return on_columns(table, layout, moduli, rows, costs, steps.data(), Symbols(p, degree),
                      python_job(threads, progress), lower_costs);
}

template <class Ring>
void convolve(py::array table, const Layout& layout, const std::vector<u32>& moduli,
              const Array<u32>& rows, const Array<double>& weights, int degree, int threads,
              py::object progress) {
    if (layout.step_bits || layout.key_bytes != sizeof(typename Ring::Value))
        throw std::invalid_argument("the layout does not match the semiring");
    auto apply = [](Job& job, auto& layout, auto& group, u8* data, auto& columns) {
        for (Column<double>& column : columns)  // a place with few symbols has a short axis
            for (Symbols& own = column.symbols; own.degree > 1; own = Symbols(2, own.degree - 1))
                if (std::count(column.weights + own.q / 2, column.weights + own.q, Ring::ZERO) <
                    own.q / 2)
                    break;
        apply_columns<Convolution<Ring>>(job, layout, group, data, columns, [](auto&) {});
    };
    on_columns(table, layout, moduli, rows, weights, nullptr, Symbols(2, degree),
               python_job(threads, progress), apply);
}

template <class Ring>
double choose(const Array<double>& table, py::array choices, std::optional<py::array> gaps,
              int threads, py::object progress) {
    const u64 syndromes = choices.size(), classes = table.size() / syndromes;
    u8* chosen = bytes_of(choices, syndromes * choices.itemsize());
    double* ratios = gaps ? reinterpret_cast<double*>(bytes_of(*gaps, syndromes * 8)) : nullptr;
    const double* values = table.data();
    Job job = python_job(threads, progress);
    return with_key_type(choices.itemsize(), [&](auto choice) {
        return without_gil([&] {
            return likeliest_classes<Ring>(job, values, syndromes, classes,
                                           reinterpret_cast<decltype(choice)*>(chosen), ratios);
        });
    });
}

py::tuple plain_table(const Layout& layout, const std::vector<u32>& moduli, const Array<u32>& rows,
                      const Array<u64>& costs, u32 p, int degree, bool counted) {
    const SyndromeGroup group(moduli);
    const Symbols symbols(p, degree);
    const std::vector<Syndrome> generators = packed_columns(group, rows);
    if (costs.shape(1) != symbols.q || costs.shape(0) * degree != generators.size())
        throw std::invalid_argument("the columns and the costs do not match");
    auto run = [&](auto passes) {
        for (py::ssize_t j = 0; j < costs.shape(0); ++j)
            passes.apply(&generators[j * degree], costs.data() + j * symbols.q,
                         layout.step_bits ? j + 1 : 0);
        const auto& keys = passes.keys;
        if (u64(*std::max_element(keys.begin(), keys.end()) >> layout.step_bits) > layout.ceiling)
            throw std::invalid_argument("the columns do not reach every syndrome");
        Array<u8> table(keys.size() * layout.key_bytes);
        with_key_type(layout.key_bytes, [&](auto key) {
            std::copy(keys.begin(), keys.end(),
                      reinterpret_cast<decltype(key)*>(table.mutable_data()));
        });
        return py::make_tuple(table, passes.least, counted ? py::cast(passes.count()) : py::none());
    };
    const u128 total = std::accumulate(costs.data(), costs.data() + costs.size(), u128(1));
    return total << layout.step_bits < PlainPasses<u8>::UNREACHED
               ? run(PlainPasses<u8>(layout, group, symbols))
               : run(PlainPasses<u64>(layout, group, symbols));
}

std::vector<u64> count(const py::array& table, const Layout& layout, int threads,
                       py::object progress) {
    const u8* data = static_cast<const u8*>(table.data());
    const u64 blocks = table.nbytes() / layout.block_bytes();
    Job job = python_job(threads, progress);
    return without_gil([&] {
        return with_key_type(layout.key_bytes, [&](auto key) {
            return count_weights<decltype(key)>(job, layout, data, blocks);
        });
    });
}

}  // namespace

PYBIND11_MODULE(passes, module) {
    py::class_<Layout>(module, "BlockLayout").def(py::init<int, u64, int, int, bool, u64>());
    module.def("packed_bits", SyndromeGroup::packed_bits);
    module.def("howell_form", howell);
    module.def("plain_table", plain_table);
    module.def("fill", fill);
    module.def("widen", widen);
    module.def("overwrite", overwrite);
    module.def("lower_costs", lower);
    module.def("sum_probabilities", convolve<Probabilities>);
    module.def("sum_logarithms", convolve<Logarithms>);
    module.def("sum_losers", convolve<Rivals<Probabilities, true>>);
    module.def("find_runners_up", convolve<Rivals<Logarithms, false>>);
    module.def("choose_by_probabilities", choose<Probabilities>);
    module.def("choose_by_logarithms", choose<Logarithms>);
    module.def("count_weights", count);
}
