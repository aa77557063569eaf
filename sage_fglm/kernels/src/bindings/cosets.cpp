// The Python face of the kernels that read coset tables. cosets.pyi describes each function.
#include "bindings/python.hpp"
#include "bindings/syndromes.hpp"
#include "common/simd.hpp"
#include "cosets/decode_bits.hpp"
#include "cosets/dense.hpp"
#include "cosets/hashed.hpp"
#include "cosets/leaders.hpp"
#include "cosets/regularity.hpp"
#include "cosets/terms.hpp"

namespace {

// Terms of any lengths as the rows of one array, padded with -1.
template <class Row>
Array<int> padded(const std::vector<Row>& rows) {
    size_t width = 0;
    for (const Row& row : rows) width = std::max(width, row.size());
    Array<int> array({rows.size(), width});
    std::fill_n(array.mutable_data(), array.size(), -1);
    for (size_t i = 0; i < rows.size(); ++i)
        std::copy(rows[i].begin(), rows[i].end(), array.mutable_data() + i * width);
    return array;
}

Syndrome syndrome_of(const DecodingTable& table, const Variable* first, const Variable* last) {
    Syndrome s = 0;
    for (; first != last; ++first) {
        if (*first >= table.variables) throw std::out_of_range("no such variable");
        if (*first >= 0) s = table.times(s, *first);
    }
    return s;
}

Syndrome syndrome_of(const DecodingTable& table, const Chain& term) {
    return syndrome_of(table, term.data(), term.data() + term.size());
}

// Each of these Python objects keeps alive the one that it is made from.
std::unique_ptr<TableBytes> bytes_in_memory(const py::array& array) {
    if (!(array.flags() & py::array::c_style)) throw std::invalid_argument("the bytes have gaps");
    return std::make_unique<TableBytes>(static_cast<u8*>(const_cast<void*>(array.data())),
                                        array.nbytes());
}

std::unique_ptr<TableBytes> bytes_in_file(int descriptor, u64 offset, py::function fetch, u64 size,
                                          u64 memory) {
    auto with_gil = [fetch](u64 block) {
        py::gil_scoped_acquire gil;
        return fetch(block).cast<std::string>();
    };
    return std::make_unique<TableBytes>(TableBytes::File{descriptor, offset, with_gil}, size,
                                        memory);
}

std::unique_ptr<Store> dense_store(const TableBytes& bytes, const std::vector<u32>& moduli,
                                   int key_bytes) {
    return with_key_type(key_bytes, [&](auto key) -> std::unique_ptr<Store> {
        return std::make_unique<DenseStore<decltype(key)>>(moduli, bytes);
    });
}

std::unique_ptr<DecodingTable> open_table(const Store& store, int step_bits, Descent descent,
                                          const Array<u32>& rows, u32 p, int degree,
                                          const Array<u64>& prices, const Array<u64>& closure,
                                          const Array<u64>& tops, u64 tie_scale,
                                          std::vector<int> positions, u64 max_cost) {
    return std::make_unique<DecodingTable>(
        store, step_bits, descent, Symbols(p, degree), packed_columns(store.group, rows),
        Prices{to_vector(prices), to_vector(closure), to_vector(tops), tie_scale},
        std::move(positions), max_cost);
}

void enter(HashedStore& store, const DecodingTable& table, const Chain& term) {
    u64 cost = 0;
    const Syndrome s = syndrome_of(table, term);
    for (Variable v : term) cost += table.price(v);
    store.offer(s, cost << table.step_bits | (term.empty() ? 0 : term[0] + 1));
}

u64 grow(HashedStore& store, const DecodingTable& table, py::object progress) {
    Job job = python_job(1, progress);
    return without_gil([&] { return store.grow(job, table); });
}

u64 decode(const DecodingTable& table, const py::array& words, py::array codewords,
           Array<i64> distances, bool weighed, u64 memory, int threads, py::object progress) {
    const Batch batch{u64(words.shape(0)), distances.mutable_data(), weighed, memory};
    if (words.shape(1) != table.slots || u64(distances.size()) != batch.rows)
        throw std::invalid_argument("the arrays do not match");
    void* out = bytes_of(codewords, words.size() * words.itemsize());
    Job job = python_job(threads, progress);
    return with_key_type(words.itemsize(), [&](auto symbol) {
        using Symbol = decltype(symbol);
        const Words<Symbol> input{static_cast<const char*>(words.data()), words.strides(0),
                                  words.strides(1)};
        return without_gil([&] {
            if (BitDecoder::applies(table, batch))
                return BitDecoder(table, batch).run(job, input, static_cast<Symbol*>(out));
            return decode_words(job, table, batch, input, static_cast<Symbol*>(out));
        });
    });
}

void leaders_of(const DecodingTable& table, const Array<u32>& digits, py::array errors,
                Array<i64> distances, bool weighed, u64 memory, int threads, py::object progress) {
    const Batch batch{u64(digits.shape(0)), distances.mutable_data(), weighed, memory};
    if (digits.shape(1) != table.group.digits || u64(distances.size()) != batch.rows)
        throw std::invalid_argument("the arrays do not match");
    void* out = bytes_of(errors, batch.rows * table.slots * errors.itemsize());
    const u32* syndromes = digits.data();
    Job job = python_job(threads, progress);
    with_key_type(errors.itemsize(), [&](auto symbol) {
        without_gil([&] {
            decode_syndromes(job, table, batch, syndromes, static_cast<decltype(symbol)*>(out));
        });
    });
}

// The error of one word, as (position, symbol) pairs. The symbols need only convert to int.
py::object error_of(const DecodingTable& table, const py::list& word, u64 memory) {
    Syndrome s = 0;
    for (int slot = 0; slot < table.slots; ++slot) {
        const u64 symbol = py::int_(word[table.positions[slot]]).cast<u64>();
        if (symbol >= table.q) throw std::out_of_range("no such symbol");
        s = table.group.add(s, table.by_symbol[u64(slot) * table.q + symbol]);
    }
    Job job = python_job(1, py::none());
    LeaderFinder finder(table, memory);
    if (!finder.find(job, s)) return py::none();
    py::list error;
    for (Variable v : finder.word)
        error.append(py::make_tuple(table.positions[table.slot(v)], table.symbol(v)));
    return std::move(error);
}

// The cheapest words of cosets, by number. Its methods keep the GIL, which guards its memory.
class Ties {
public:
    Ties(const DecodingTable& table, u64 memory) : table_(table), search_(table, memory) {}

    u64 count(const Chain& term) {
        Job job = python_job(1, py::none());
        return search_.cheapest(job, syndrome_of(table_, term)).count;
    }

    Chain word(const Chain& term, u64 index) {
        Job job = python_job(1, py::none());
        const Syndrome s = syndrome_of(table_, term);
        Chain found;
        search_.append_word(job, 0, s, search_.cheapest(job, s).cost, index, found);
        return found;
    }

    std::vector<u64> count_codewords(u64 distance, py::object progress) {
        Job job = python_job(1, progress);
        std::vector<u64> counts;
        for (Variable v = 0; v < table_.variables; job.report(double(++v) / table_.variables))
            counts.push_back(search_.count_with(job, 0, distance, v));
        return counts;
    }

    Chain codeword(u64 distance, Variable first, u64 index) {
        Job job = python_job(1, py::none());
        Chain found{first};
        const Syndrome rest = table_.group.negate(syndrome_of(table_, found));
        search_.append_word(job, table_.slot(first) + 1, rest, distance - table_.price(first),
                            index, found);
        return found;
    }

private:
    const DecodingTable& table_;
    WordSearch search_;
};

Array<u64> costs_by_index(const DecodingTable& table, u64 begin, u64 end) {
    if (begin > end || end > table.group.count(0, table.group.digits))
        throw std::out_of_range("there are no such cosets");
    Array<u64> costs(end - begin);
    u64* out = costs.mutable_data();
    for (u64 index = begin; index < end; ++index)
        *out++ = table.cost(table.group.from_index(index));
    return costs;
}

std::vector<u64> cosets_of_cost(Job& job, const CosetTable& table, u64 cost) {
    std::vector<u64> indices;
    std::mutex lock;
    scan_table(job, table, cost, cost, [&](Syndrome s, u64, int) {
        const std::lock_guard<std::mutex> guard(lock);
        indices.push_back(table.group.index(s));
    });
    std::sort(indices.begin(), indices.end());
    return indices;
}

Array<int> normal_terms(const DecodingTable& table, const Array<int>& terms, int threads) {
    std::vector<Chain> chains(terms.shape(0));
    const int* data = terms.data();
    const u64 width = terms.shape(1);
    Job job = python_job(threads, py::none());
    without_gil([&] {
        job.for_ranges(chains.size(), SCAN_PIECE, [&](u64 begin, u64 end, int) {
            for (u64 i = begin; i < end; ++i)
                if (!table.normal_term(syndrome_of(table, data + i * width, data + (i + 1) * width),
                                       chains[i]))
                    throw std::out_of_range("the table lacks this coset");
        });
    });
    return padded(chains);
}

Array<u64> numbers(const DecodingTable& table, const Array<int>& terms) {
    Array<u64> found(terms.shape(0));
    const int* row = terms.data();
    for (py::ssize_t i = 0; i < terms.shape(0); ++i, row += terms.shape(1))
        found.mutable_data()[i] = table.store.number(syndrome_of(table, row, row + terms.shape(1)));
    return found;
}

// A method that takes (..., threads, progress) and runs without the GIL.
template <class... Arguments, class Work, class Finish>
auto threaded(Work work, Finish finish) {
    return [=](DecodingTable& table, Arguments... arguments, int threads, py::object progress) {
        Job job = python_job(threads, progress);
        return finish(without_gil([&] { return work(job, table, arguments...); }));
    };
}

const auto as_is = [](auto result) { return result; };
const auto as_rows = [](const auto& rows) { return padded(rows); };

}  // namespace

PYBIND11_MODULE(cosets, module) {
    py::register_exception<DamagedTable>(module, "DamagedTable", PyExc_ValueError);
    py::register_exception<OverBudget>(module, "OverBudget", PyExc_MemoryError);
    module.def("vector_bytes", vector_bytes);

    py::enum_<Descent>(module, "Descent")
        .value("least", Descent::least)
        .value("greatest", Descent::greatest)
        .value("named", Descent::named);
    py::enum_<Kind>(module, "Kind")
        .value("normal", Kind::normal)
        .value("leading", Kind::leading)
        .value("border", Kind::border);

    py::class_<TableBytes>(module, "TableBytes")
        .def(py::init(&bytes_in_memory), py::keep_alive<1, 2>())
        .def(py::init(&bytes_in_file));
    py::class_<Store>(module, "StoredKeys").def("numbers", &Store::numbers);
    module.def("dense_store", dense_store, py::keep_alive<0, 1>());
    py::class_<HashedStore, Store>(module, "HashedKeys")
        .def(py::init<const std::vector<u32>&, const TableBytes&>(), py::keep_alive<1, 3>())
        .def("enter", enter)
        .def("grow", grow);

    using Prefix = std::vector<u64>;
    py::class_<DecodingTable>(module, "CosetTable")
        .def(py::init(&open_table), py::keep_alive<1, 2>())
        .def("error_of", error_of)
        .def("decode", decode)
        .def("leaders_of", leaders_of)
        .def("costs_by_index", costs_by_index)
        .def("normal_terms", normal_terms)
        .def("numbers", numbers)
        .def("ways_down",
             [](const DecodingTable& table, const Chain& term) {
                 const Syndrome s = syndrome_of(table, term);
                 const u64 cost = table.cost(s);
                 Chain ways;
                 for (Variable v = 0; v < table.variables; ++v)
                     if (table.lowers(s, cost, v)) ways.push_back(v);
                 return ways;
             })
        .def("cosets_of_cost",
             threaded<u64>(cosets_of_cost, [](const auto& indices) { return to_array(indices); }))
        .def("neighbour_counts", threaded<u64>(neighbour_counts, as_is))
        .def("count_terms", threaded<Kind, Prefix>(count_terms, as_is))
        .def("sorted_terms",
             threaded<Kind, Prefix, u64, u64>(
                 [](Job& job, DecodingTable& table, Kind kind, Prefix prefix, u64 least, u64 most) {
                     return sorted_terms(job, table, kind, Page{prefix, least, most});
                 },
                 as_rows))
        .def("survey_ties", threaded<u64>(survey_ties, as_is))
        .def("newton_radius", threaded<>(newton_radius, as_is))
        .def("count_leaders", threaded<>(
                                  [](Job& job, DecodingTable& table) {
                                      const LeaderCounts counts(job, table);
                                      return std::make_pair(counts.total, counts.by_position());
                                  },
                                  as_is))
        .def("leader_codewords", threaded<u64>(leader_codewords, as_rows))
        .def("count_minimum_words",
             threaded<int>(
                 [](Job& job, DecodingTable& table, int distance) {
                     return MinimumWords(job, table, distance, false).count.load();
                 },
                 as_is))
        .def("minimum_words",
             threaded<int>(
                 [](Job& job, DecodingTable& table, int distance) {
                     return by_weight(job,
                                      std::move(MinimumWords(job, table, distance, true).words));
                 },
                 as_rows));

    py::class_<Ties>(module, "Ties")
        .def(py::init<const DecodingTable&, u64>(), py::keep_alive<1, 2>())
        .def("count", &Ties::count)
        .def("word", &Ties::word)
        .def("count_codewords", &Ties::count_codewords)
        .def("codeword", &Ties::codeword);
}
