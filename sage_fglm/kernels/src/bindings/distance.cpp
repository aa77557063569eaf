// The searches for light words, on NumPy's arrays.
#include "bindings/sparse.hpp"
#include "distance/clusters.hpp"
#include "distance/information_sets.hpp"
#include "distance/meeting.hpp"
#include "distance/supports.hpp"
#include "distance/symmetry.hpp"
#include "distance/weights.hpp"

namespace {

using namespace distance;

// The fields of the Python tuples Call and Goal.
using Call = std::tuple<u64, u64, int, py::object>;
using Goal = std::tuple<int, int, u64>;
using Words = std::set<std::vector<u64>>;

template <class Work>
auto run(const Call& call, Work work) {
    const auto& [index, count, threads, progress] = call;
    const Share share{index, count};
    Job job = python_job(threads, progress);
    return without_gil([&] { return work(job, share); });
}

template <class Search, class... Arguments>
Words find(const Call& call, const Goal& goal, Search search, const Arguments&... arguments) {
    Finds finds = std::make_from_tuple<Finds>(goal);
    try {
        run(call, [&](Job& job, Share share) { search(job, share, finds, arguments...); });
    } catch (const Finds::Enough&) {
    }
    return std::move(finds.words);
}

std::vector<Spot> spots(const Rows& rows, size_t positions) {
    std::vector<Spot> all;
    for (size_t i = 0; i < positions * rows.width; ++i)
        all.push_back(rows.spot(i / rows.width, i % rows.width));
    return all;
}

// Digits travel as bytes where they fit, and else as 32-bit numbers.
template <class Work>
auto with_digit_type(u64 modulus, Work work) {
    return modulus <= 256 ? work(u8()) : work(u32());
}

Rows pack(const py::array& matrix, u64 modulus, int width = 1) {
    if (matrix.ndim() != 2 || matrix.shape(1) % width)
        throw std::invalid_argument("expected a matrix with whole positions");
    Rows rows(Packing(modulus), matrix.shape(0), matrix.shape(1) / width, width);
    with_digit_type(modulus, [&](auto type) {
        const auto digits = matrix.cast<Array<decltype(type)>>();
        const auto* next = digits.data();
        const auto all = spots(rows, rows.positions);
        for (size_t row = 0, end = rows.size(); row < end; ++row)
            for (Spot at : all) Rows::put(rows[row], at, *next++);
    });
    return rows;
}

py::array codewords(const Code& code, const Words& words) {
    return with_digit_type(code.basis.packing.modulus, [&](auto type) -> py::array {
        const auto all = spots(code.basis, code.length);
        Array<decltype(type)> digits({words.size(), all.size()});
        auto* next = digits.mutable_data();
        for (const auto& word : words)
            for (Spot at : all) *next++ = code.basis.get(word.data(), at);
        return digits;
    });
}

// Lists of numbers as rows, padded with -1.
Array<i64> padded(const Words& lists, size_t width) {
    Array<i64> rows({lists.size(), width});
    i64* row = rows.mutable_data();
    std::fill_n(row, rows.size(), -1);
    for (const auto& list : lists) std::copy(list.begin(), list.end(), row), row += width;
    return rows;
}

// The rows are packed bits. Where the left ones are sparse, most words are skipped.
Array<u8> binary_products(const Array<u64>& left, const Array<u64>& right, const Call& call) {
    const size_t height = left.shape(0), width = right.shape(0), words = left.shape(1);
    if (right.shape(1) != words) throw std::invalid_argument("the rows differ in length");
    Array<u8> products({height, width});
    u8* const entries = products.mutable_data();
    const u64 *const a = left.data(), *const b = right.data();
    run(call, [&](Job& job, Share) {
        job.for_each(height, [=](u64 i, int) {
            std::vector<u32> used;
            for (u32 word = 0; word < words; ++word)
                if (a[i * words + word]) used.push_back(word);
            for (size_t j = 0; j < width; ++j) {
                u64 sum = 0;
                for (u32 word : used) sum ^= a[i * words + word] & b[j * words + word];
                entries[i * width + j] = __builtin_parityll(sum);
            }
        });
    });
    return products;
}

Array<u32> information_set(const Code& code, const Array<u32>& order, const Call& call) {
    Rows basis = code.basis;
    const auto sequence = to_vector(order);
    std::vector<u32> ranks(code.length);
    run(call, [&](Job& job, Share) {
        for (const Pivots& at : make_systematic(job, basis, sequence)) ranks[at.position] = at.rank;
    });
    return to_array(ranks);
}

py::array enumerate_messages(const Code& code, const Array<u32>& order, int levels,
                             const Goal& goal, const Call& call) {
    return codewords(code, find(call, goal, enumerate, code, to_vector(order), levels));
}

py::array sample_messages(const Code& code, u64 trials, u64 seed, int levels, const Goal& goal,
                          const Call& call) {
    return codewords(code, find(call, goal, sample, code, trials, seed, levels));
}

Array<u64> coset_weights(const py::array& matrix, u64 modulus, int width,
                         const std::vector<u64>& orders, const Call& call) {
    const Rows rows = pack(matrix, modulus, width);
    return to_array(
        run(call, [&](Job& job, Share share) { return count_weights(job, share, rows, orders); }));
}

Array<i64> dependent_positions(const py::array& matrix, u64 p, int width, int rank, int nullity,
                               const Call& call) {
    const int size = rank + nullity;
    return padded(find(call, {size, size, 0}, find_support, pack(matrix, p), width, rank, nullity),
                  size);
}

Array<i64> clusters(const Faults& faults, const Goal& goal, const Call& call) {
    const int weight = std::get<0>(goal);
    return padded(find(call, goal, grow_clusters, faults, weight), weight);
}

double cluster_steps(const Faults& faults, int weight, const Call& call) {
    return run(call, [&](Job& job, Share) { return count_clusters(job, faults, weight); });
}

Array<i64> meet(const Faults& faults, const py::array& keys, int left, int right, bool stores_left,
                int task_digits, u64 room, const Goal& goal, const Call& call) {
    const Meeting meeting(faults, pack(keys, faults.modulus),
                          {left, right, stores_left, task_digits, room});
    auto search = [&](Job& job, Share share, Finds& finds) { meeting.run(job, share, finds); };
    return padded(find(call, goal, search), left + right);
}

std::vector<std::vector<u32>> symmetries(const Array<u32>& starts, const Array<u32>& members,
                                         u32 points, double budget, const Call& call) {
    const SparseRows blocks{to_vector(starts), to_vector(members), {}, points};
    return run(call, [&](Job& job, Share) { return SymmetrySearch(job, blocks, budget).run(); });
}

}  // namespace

PYBIND11_MODULE(distance, module) {
    py::class_<Code>(module, "PackedCode")
        .def(py::init([](const py::array& rows, u64 p, int width, size_t length, bool is_linear) {
            return Code{pack(rows, p, width), length, is_linear};
        }))
        .def("information_set", information_set)
        .def("enumerate", enumerate_messages)
        .def("sample", sample_messages);
    py::class_<Faults>(module, "PackedFaults")
        .def(py::init([](u64 modulus, py::object syndromes, py::object flips, Array<u32> next_place,
                         Array<u32> leaders) {
            return Faults{modulus, sparse_rows(syndromes), sparse_rows(flips),
                          to_vector(next_place), to_vector(leaders)};
        }))
        .def("clusters", clusters)
        .def("cluster_steps", cluster_steps)
        .def("meet", meet);
    module.def("binary_products", binary_products);
    module.def("counts_at_once", counts_at_once);
    module.def("coset_weights", coset_weights);
    module.def("dependent_positions", dependent_positions);
    module.def("symmetries", symmetries);
}
