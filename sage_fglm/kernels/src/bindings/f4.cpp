// The Python face of F4. f4.pyi describes it.
#include "bindings/elements.hpp"
#include "f4/run.hpp"

namespace {

using namespace f4;
using Fields = std::vector<std::shared_ptr<Field>>;

using Given = std::tuple<Array<u32>, std::vector<size_t>, OrderRows, bool>;

// Equations with their terms in any sequence, and the order for their basis.
struct Supports {
    explicit Supports(const Given& given) {
        std::tie(exponents, starts, order, homogenized) = given;
        require(exponents.ndim() == 2 && variables() > 0, "a term is a row of exponents");
        require(starts.size() > 1 && !starts[0] && starts.back() == size_t(exponents.shape(0)) &&
                    std::is_sorted(starts.begin(), starts.end(), std::less_equal()),
                "each equation needs a term");
        for (const auto& row : order)
            for (auto [variable, weight] : row) require(variable < variables(), "no such variable");
    }

    Array<u32> exponents;
    std::vector<size_t> starts;
    OrderRows order;
    bool homogenized;

    size_t variables() const { return exponents.shape(1); }

    // Returns which term stands at each place of the run's tables.
    std::vector<i64> add_to(Run& run, const Field& field, const u8* coefficients) const {
        Monomials& monomials = run.basis.monomials;
        std::vector<Monomial> all;
        for (size_t i = 0; i < starts.back(); ++i)
            all.push_back(monomials.number(exponents.data() + i * variables()));
        std::vector<i64> sequence(all.size());
        std::iota(sequence.begin(), sequence.end(), 0);
        for (size_t e = 0; e + 1 < starts.size(); ++e) {
            i64* const own = &sequence[starts[e]];
            Table table(1, starts[e + 1] - starts[e], field.cells);
            std::sort(own, own + table.columns,
                      [&](size_t a, size_t b) { return monomials.greater(all[a], all[b]); });
            std::vector<Monomial> terms;
            for (size_t j = 0; j < table.columns; ++j) {
                terms.push_back(all[own[j]]);
                field.load(table.at(0, j), coefficients + own[j] * field.bytes, 1);
            }
            run.add_equation(std::move(terms), std::move(table));
        }
        return sequence;
    }
};

// The terms of a reduced basis, each polynomial's lead first.
struct Terms {
    std::vector<int> monomials, columns;
    std::vector<i64> starts{0};

    // keeps(member, j) is asked for its lead, as NONE, and each term j of its family below that.
    template <class Keeps>
    void list(const Basis& basis, Keeps keeps) {
        std::vector<int> numbers(basis.monomials.size(), -1);
        const size_t n = basis.monomials.variables;
        auto add = [&](Monomial m, Member member, u32 j) {
            if (!keeps(member, j)) return;
            if (numbers[m] < 0) {
                numbers[m] = monomials.size() / n;
                const u32* exponents = basis.monomials.exponents(m);
                monomials.insert(monomials.end(), exponents, exponents + n);
            }
            columns.push_back(numbers[m]);
        };
        for (const auto& element : basis.minimal) {
            const Family& family = basis.families[element.member.family];
            add(element.lead, element.member, NONE);
            for (size_t j = family.starts[element.member.row]; j < family.terms.size(); ++j)
                add(family.terms[j], element.member, j);
            starts.push_back(columns.size());
        }
    }

    py::tuple arrays(size_t variables) {
        return py::make_tuple(release(monomials, variables), release(columns, 1).attr("ravel")(),
                              to_array(starts));
    }
};

// Completes a run without the GIL, and calls finish(run). Returns the sequence of the equations'
// terms in the run.
template <class Finish>
std::vector<i64> run_f4(const Supports& supports, const Field& field, Object given, Budget& budget,
                        int threads, bool proof, Trace* trace, Object progress, Finish finish) {
    const Elements coefficients(field, given);
    require(coefficients.size() == supports.starts.back(), "each term needs a coefficient");
    Status status;
    Job job(threads, [&](double done) {
        py::gil_scoped_acquire gil;
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        if (!progress.is_none()) progress(done, status.degree, status.rows, status.columns);
    });
    return without_gil([&, data = coefficients.data()] {
        const Pages pages;
        Monomials monomials(supports.variables(), supports.order, budget);
        Context context(field, job, budget, job.threads);
        Run run(monomials, context, status, proof, trace);
        std::vector<i64> sequence = supports.add_to(run, field, data);
        run.complete(supports.homogenized);
        finish(run);
        return sequence;
    });
}

py::tuple reduced_basis(const Given& given, const Field& field, Object coefficients, size_t limit,
                        int threads, bool proof, Object progress) {
    const Supports supports(given);
    Budget budget(limit);
    Terms terms;
    std::vector<u8> stored;
    run_f4(supports, field, coefficients, budget, threads, proof, nullptr, progress, [&](Run& run) {
        size_t count = 0;
        for (const auto& element : run.basis.minimal) {
            const Family& family = run.basis.families[element.member.family];
            count += 1 + family.terms.size() - family.starts[element.member.row];
        }
        budget.take(count * (sizeof(int) + field.bytes), "the basis");
        terms.columns.reserve(count), stored.reserve(count * field.bytes);
        Element negated;  // the coefficients of one polynomial so far
        auto store = [&] {
            const Matrix values(1, negated.size() / field.cells, field.cells);
            field.add(values.data, -1, negated.data(), values.columns);
            const size_t done = stored.size();
            stored.resize(done + values.columns * field.bytes);
            field.store(stored.data() + done, values.data, values.columns);
        };
        terms.list(run.basis, [&](Member member, u32 j) {
            if (j == NONE) return store(), negated = field.negative(field.one()), true;
            const Cell* value = run.tables[member.family].at(member.row, j);
            if (field.is_zero(value)) return false;
            for (size_t i = 0; i < field.cells; ++i) negated.push_back(value[i]);
            return true;
        });
        store();
    });
    return py::make_tuple(terms.arrays(supports.variables()),
                          release_elements(field, stored, 1, terms.starts.back()).attr("ravel")());
}

class RecordedRun {
public:
    // One thread learns, so that each process finds the same rows.
    RecordedRun(const Given& given, const Field& field, Object coefficients, size_t limit,
                Object progress) {
        require(field.bytes == sizeof(u32), "a trace is for primes below 2^31");
        const Supports supports(given);
        Budget budget(limit);
        Terms found;
        std::vector<i64> places;
        auto finish = [&](Run& run) {
            found.list(run.basis, [&](Member member, u32 j) {
                const size_t row = member.row * run.tables[member.family].columns;
                places.push_back(j == NONE ? -1 : i64(trace_.offsets[member.family] + row + j));
                return true;
            });
            run.record_closing_step();
        };
        sequence = to_array(
            run_f4(supports, field, coefficients, budget, 1, true, &trace_, progress, finish));
        terms = found.arrays(supports.variables()), sources = to_array(places);
        peak = budget.peak(), falling_steps = trace_.falling_steps;
    }

    py::tuple terms;
    py::array sources, sequence;
    size_t falling_steps, peak;

    std::vector<size_t> stages() const {
        std::vector<size_t> offsets;
        for (size_t family : trace_.stages) offsets.push_back(trace_.offsets[family]);
        return offsets;
    }

    py::tuple replay(const Array<u32>& rows, const Fields& fields, const Array<i64>& wanted,
                     int threads, Object tick) const {
        const std::vector<size_t> starts = stages();
        const i64* const places = wanted.data();
        size_t count = wanted.size(), steps = 0;
        for (size_t j = 0; j < count; ++j) {
            require(size_t(places[j]) < starts.back(), "no such value");
            while (size_t(places[j]) >= starts[steps + 1]) ++steps;
        }
        std::vector<Trace::Span> equations;
        for (u32 f = 0; f < trace_.stages[1]; ++f) equations.push_back(trace_.span({f, 0}));
        Array<u32> found({fields.size(), count});
        auto action = [&, out = found.mutable_data()](size_t i, Tables& tables, Context& context) {
            const bool fits = trace_.replay(tables, steps, context);
            std::vector<u32> values(starts[steps + 1]);
            for (size_t f = 0; f < tables.size(); ++f)
                context.field.store(reinterpret_cast<u8*>(values.data() + trace_.offsets[f]),
                                    tables[f].data, tables[f].rows * tables[f].columns);
            for (size_t j = 0; j < count; ++j) out[i * count + j] = values[places[j]];
            return tables.resize(equations.size()), fits;
        };
        return py::make_tuple(found, each_prime(rows, equations, fields, threads, tick, action));
    }

    py::array places(size_t step) const {
        std::vector<i64> found;
        for (const auto& [family, first, count] : trace_.spans(trace_.with_results(known(step))))
            for (size_t i = 0; i < count; ++i) found.push_back(trace_.offsets[family] + first + i);
        return to_array(found);
    }

    py::array check(size_t step, const Array<u32>& rows, const Fields& fields, int threads,
                    Object tick) const {
        const Macaulay matrix = trace_.with_results(known(step));
        auto action = [&](size_t, const Tables& tables, Context& context) {
            Elimination elimination(matrix, tables, context);
            return elimination.reduce_all(), elimination.useful.empty();
        };
        return each_prime(rows, trace_.spans(matrix), fields, threads, tick, action);
    }

    std::vector<u32> depths(size_t step) const {
        Job job = python_job(1, py::none());
        return without_gil([&] { return trace_.depths(known(step), job); });
    }

private:
    size_t known(size_t step) const {
        return require(step < trace_.steps.size(), "no such step"), step;
    }

    // For each prime, action(its number, tables with the `spans` from its row, its context).
    template <class Action>
    py::array each_prime(const Array<u32>& rows, const std::vector<Trace::Span>& spans,
                         const Fields& fields, int threads, Object tick, Action action) const {
        size_t width = 0;
        for (const Trace::Span& span : spans) width += span.count;
        require(size_t(rows.size()) == fields.size() * width, "each prime needs a row of values");
        for (const auto& field : fields)
            require(field && field->bytes == sizeof(u32), "a trace is for primes below 2^31");
        Array<bool> succeeded(fields.size());
        Job job = python_job(threads, tick);
        without_gil([&, data = rows.data(), out = succeeded.mutable_data()] {
            std::atomic<size_t> next{0};
            job.on_workers(std::min<size_t>(job.threads, fields.size()), [&](int) {
                const Pages pages;
                Tables tables = trace_.blank(spans);
                for (size_t i; (i = next++) < fields.size(); job.poll()) {
                    const u32* values = data + i * width;
                    for (const auto& [family, first, count] : spans) {
                        const u8* const bytes = reinterpret_cast<const u8*>(values);
                        fields[i]->load(tables[family].data + first, bytes, count), values += count;
                    }
                    Budget budget(~size_t(0));  // the caller knows the peak
                    Context context(*fields[i], job, budget, 1);
                    out[i] = action(i, tables, context);
                }
            });
        });
        return succeeded;
    }

    Trace trace_;
};

}  // namespace

PYBIND11_MODULE(f4, module) {
    py::module_::import("sage_fglm.kernels.modular");  // for its Field
    static const py::handle over_budget =
        py::exception<BudgetExceeded>(module, "BudgetExceeded", PyExc_MemoryError).release();
    py::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            std::rethrow_exception(thrown);
        } catch (const BudgetExceeded& error) {
            PyErr_SetObject(over_budget.ptr(), py::make_tuple(error.bytes, error.what).ptr());
        }
    });
    module.def("reduced_basis", reduced_basis);
    py::class_<RecordedRun>(module, "RecordedRun")
        .def(py::init<const Given&, const Field&, Object, size_t, Object>())
        .def_readonly("terms", &RecordedRun::terms)
        .def_readonly("sources", &RecordedRun::sources)
        .def_readonly("sequence", &RecordedRun::sequence)
        .def_readonly("falling_steps", &RecordedRun::falling_steps)
        .def_readonly("peak", &RecordedRun::peak)
        .def("stages", &RecordedRun::stages)
        .def("replay", &RecordedRun::replay)
        .def("places", &RecordedRun::places)
        .def("check", &RecordedRun::check)
        .def("depths", &RecordedRun::depths);
}
