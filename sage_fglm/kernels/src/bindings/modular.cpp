// The Python face of the linear algebra over finite fields. modular.pyi describes each function.
#include "bindings/fields.hpp"
#include "bindings/staircases.hpp"
#include "modular/block_pattern.hpp"
#include "modular/quotient.hpp"
#include "modular/shape.hpp"

namespace {

// Where the values of a source go: `places` index a flattened table with `width` columns. Its rows
// are the tails of a staircase, or without one, those of a GivenSource.
struct Layout {
    size_t width, variables;
    Array<i64> places;
    std::shared_ptr<Staircase> stairs;

    Elements values(const Field& field, Object given) const {
        Elements elements(field, given);
        require(elements.size() == size_t(places.size()), "each value needs a place");
        return elements;
    }

    // This needs no GIL.
    std::unique_ptr<Source> load(SharedField field, const u8* values) const {
        const size_t rows = stairs ? stairs->relations : 1 + variables * width;
        // Places come row by row as a rule, so few need a division.
        auto place = [&, all = places.data(), row = size_t(0)](size_t i) mutable {
            if (size_t(all[i]) >= rows * width) throw std::out_of_range("no such entry");
            if (all[i] - row * width >= width) row = all[i] / width;
            return std::pair<size_t, size_t>(row, all[i] - row * width);
        };
        auto write = [&](size_t i, size_t size, Cell* to) {
            field->load(to, values + i * field->bytes, size);
        };
        SparseMatrix table = SparseMatrix::gather(field->cells, rows, places.size(), place, write);
        if (stairs) return std::make_unique<Quotient>(field, stairs, std::move(table));
        return std::make_unique<GivenSource>(field, width, variables, std::move(table));
    }
};

Layout of_tails(std::shared_ptr<Staircase> stairs, Array<i64> places) {
    require(!stairs->normal.empty(), "the quotient is zero");
    return {stairs->normal.size(), stairs->variables, places, stairs};
}

// The results of work(algebra, source, i) in each field. A source lives only for its own work.
template <class Work>
auto run_each_source(const Layout& layout, const Objects& arrays,
                     const std::vector<SharedField>& fields, const Means& means, Work work) {
    std::vector<Elements> values;
    for (size_t i = 0; i < fields.size(); ++i)
        values.push_back(layout.values(*fields[i], arrays[i]));
    return run_each(fields, means, [&](Algebra& algebra, size_t i) {
        return work(algebra, *layout.load(fields[i], values[i].data()), i);
    });
}

py::tuple release_basis(const Field& field, NewBasis& basis, size_t variables, size_t width) {
    return py::make_tuple(term_array(basis.normal, variables), term_array(basis.leading, variables),
                          release_elements(field, basis.tails, basis.leading.size(), width));
}

py::tuple block_pattern(Source& source, const Rows& rows, int max_degree, const Means& means) {
    const Order order = read_order(rows);
    NewBasis basis = run(*source.field, means, [&](Algebra& algebra) -> NewBasis {
        return BlockPattern(algebra, source, order, max_degree);
    });
    return release_basis(*source.field, basis, source.variables(), source.width);
}

py::list block_patterns(const Layout& layout, const Objects& values, const Objects& moduli,
                        const Rows& rows, int max_degree, const Means& means) {
    const Order order = read_order(rows);
    const auto fields = as_fields(moduli, values);
    auto eliminate = [&](Algebra& algebra, Source& source, size_t) -> NewBasis {
        return BlockPattern(algebra, source, order, max_degree);
    };
    py::list results;
    for (NewBasis& basis : run_each_source(layout, values, fields, means, eliminate))
        results.append(
            release_basis(*fields[results.size()], basis, layout.variables, layout.width));
    return results;
}

Matrix load_form(const Field& field, Object given, size_t variables) {
    Matrix form = load_row(field, given);
    require(form.columns == variables, "a form has one coefficient for each variable");
    return form;
}

py::array parametrization(Source& source, Object coefficients, u64 seed, const Means& means) {
    const Matrix form = load_form(*source.field, coefficients, source.variables());
    auto project = [&](Algebra& algebra) { return parametrize(algebra, source, form, seed); };
    return store_matrix(*source.field, run(*source.field, means, project));
}

py::list parametrizations(const Layout& layout, const Objects& values, const Objects& moduli,
                          const Objects& coefficients, const Means& means) {
    const auto fields = as_fields(moduli, values);
    std::vector<Matrix> forms;
    for (size_t i = 0; i < fields.size(); ++i)
        forms.push_back(load_form(*fields[i], coefficients.at(i), layout.variables));
    auto project = [&](Algebra& algebra, Source& source, size_t i) {
        return parametrize(algebra, source, forms[i], algebra.field.order[0]);
    };
    py::list results;
    for (const Matrix& rows : run_each_source(layout, values, fields, means, project))
        results.append(store_matrix(*fields[results.size()], rows));
    return results;
}

py::array apply(Source& source, size_t k, Object rows, const Means& means) {
    const Matrix in = load_matrix(*source.field, rows), out(in.rows, source.width, in.cells);
    require(in.columns == source.width, "the rows have the wrong length");
    run(*source.field, means,
        [&](Algebra& algebra) { source.matrix(algebra, k).apply(algebra, out, in); });
    return store_matrix(*source.field, out);
}

py::array image_of_variable(Source& source, size_t k) {
    const Matrix image(1, source.width, source.field->cells);
    run(*source.field, only_threads(),
        [&](Algebra& algebra) { source.image_of_variable(algebra, k, image); });
    return store_matrix(*source.field, image);
}

const Operator& matrix_of(Source& source, size_t k, const Means& means) {
    return *run(*source.field, means, [&](Algebra& algebra) { return &source.matrix(algebra, k); });
}

py::array whole_matrix(Source& source, size_t k, const Means& means) {
    const Field& field = *source.field;
    const size_t width = source.width;
    std::vector<u8> table(width * width * field.bytes);
    matrix_of(source, k, means).for_each_entry(field, [&](size_t i, size_t j, const Cell* value) {
        field.store(&table[(i * width + j) * field.bytes], value, 1);
    });
    return release_elements(field, table, width, width);
}

py::tuple entries(Source& source, size_t k, const Means& means) {
    const Field& field = *source.field;
    std::vector<u32> places;
    std::vector<u8> values;
    matrix_of(source, k, means).for_each_entry(field, [&](u32 row, u32 column, const Cell* value) {
        places.insert(places.end(), {row, column});
        values.resize(values.size() + field.bytes);
        field.store(&values[values.size() - field.bytes], value, 1);
    });
    const size_t count = places.size() / 2;
    return py::make_tuple(release(places, 2), release_elements(field, values, 1, count));
}

std::pair<size_t, size_t> stored_entries(Source& source, size_t k, const Means& means) {
    const Operator& matrix = matrix_of(source, k, means);
    return {matrix.shifts.size + matrix.sparse.entries(), matrix.dense.rows * source.width};
}

bool is_graded(const Source& source) {
    return run(*source.field, only_threads(),
               [&](Algebra& algebra) { return source.is_graded(algebra.job); });
}

// The values of a linked list whose nodes start with a pointer and a word, as Singular's terms do.
Array<u32> linked_words(uintptr_t address, size_t count) {
    struct Node {
        const Node* next;
        uintptr_t word;
    };
    Array<u32> words(count);
    u32* out = words.mutable_data();
    const Node* node = reinterpret_cast<const Node*>(address);
    for (size_t i = 0; i < count; ++i, node = node->next) {
        require(node, "the list is too short");
        out[i] = node->word;
    }
    return words;
}

}  // namespace

PYBIND11_MODULE(modular, module) {
    bind_fields(module);
    bind_staircase(module);
    module.def("linked_words", linked_words);

    py::class_<Source>(module, "CompiledSource")
        .def("one", [](const Source& source) { return store_matrix(*source.field, source.one); })
        .def("image_of_variable", image_of_variable)
        .def("is_graded", is_graded)
        .def("apply", apply, "k"_a, "rows"_a, "means"_a = only_threads())
        .def("matrix", whole_matrix)
        .def("entries", entries)
        .def("stored_entries", stored_entries)
        .def("block_pattern", block_pattern)
        .def("parametrize", parametrization);

    py::class_<Layout>(module, "CompiledLayout")
        .def(py::init<size_t, size_t, Array<i64>>())
        .def(py::init(&of_tails))
        .def("source",
             [](const Layout& layout, Object values, Object modulus) {
                 const SharedField field = as_field(modulus);
                 return layout.load(field, layout.values(*field, values).data());
             })
        .def("block_patterns", block_patterns)
        .def("parametrizations", parametrizations);
}
