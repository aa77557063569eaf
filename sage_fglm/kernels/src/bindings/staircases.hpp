// The Python face of orders and staircases.
#pragma once

#include "bindings/elements.hpp"
#include "modular/staircase.hpp"

using Rows = std::vector<std::vector<std::pair<int, py::object>>>;
inline Order read_order(const Rows& rows) {
    const py::int_ mask((1 << Order::DIGIT_BITS) - 1);
    Order order;
    for (const auto& row : rows) {
        int bits = 0;
        for (const auto& [variable, weight] : row)
            bits = std::max(bits, py::int_(weight).attr("bit_length")().cast<int>());
        const int top = bits / Order::DIGIT_BITS * Order::DIGIT_BITS;
        for (int shift = top; shift >= 0; shift -= Order::DIGIT_BITS) {
            order.rows.push_back({{}, shift < top});
            for (const auto& [variable, weight] : row) {
                const py::object digits = py::int_(weight) >> py::int_(shift);
                order.rows.back().weights.push_back(
                    {variable, (shift < top ? digits & mask : digits).cast<i64>()});
            }
        }
    }
    return order;
}

inline Array<int> term_array(const std::vector<Exponents>& terms, size_t variables) {
    Array<int> array({terms.size(), variables});
    for (size_t i = 0; i < terms.size(); ++i)
        std::copy_n(terms[i].data(), variables, array.mutable_data() + i * variables);
    return array;
}

// Sage's lists of exponents are read here, since NumPy would take longer than the search.
inline Array<int> indices(const Staircase& staircase, Object terms) {
    const size_t count = py::len(terms), n = staircase.variables;
    const bool is_list = py::isinstance<py::list>(terms);
    Array<int> rows = is_list ? Array<int>({count, n}) : Array<int>(terms), found(count);
    require(size_t(rows.size()) == count * n, "a term has one exponent for each variable");
    for (size_t i = 0; is_list && i < count; ++i) {
        const py::tuple exponents = py::list(terms)[i];
        for (size_t k = 0; k < n; ++k) rows.mutable_data()[i * n + k] = exponents[k].cast<int>();
    }
    for (size_t i = 0; i < count; ++i)
        found.mutable_data()[i] = staircase.index_of(rows.data() + i * n);
    return found;
}

inline void bind_staircase(py::module_& module) {
    py::register_exception<TooManyTerms>(module, "TooManyTerms", PyExc_MemoryError);
    py::class_<Staircase, std::shared_ptr<Staircase>>(module, "Staircase")
        .def(py::init([](const std::vector<Exponents>& leading, const Rows& rows, size_t variables,
                         u64 limit) {
            const Order order = read_order(rows);
            Job job = python_job(1, py::none());
            return without_gil(
                [&] { return std::make_shared<Staircase>(job, leading, order, variables, limit); });
        }))
        .def("normal",
             [](const Staircase& staircase) {
                 const size_t n = staircase.variables;
                 Array<int> terms({staircase.normal.size(), n});
                 for (size_t i = 0; i < staircase.normal.size(); ++i)
                     std::copy_n(staircase.exponents(i), n, terms.mutable_data() + i * n);
                 return terms;
             })
        .def("indices", indices)
        .def("dense_rows",
             [](const Staircase& staircase, size_t k) { return staircase.dense_rows.at(k).size(); })
        .def("products", [](const Staircase& staircase,
                            size_t k) { return to_array(staircase.products.at(k)); })
        .def("minimal",
             [](const Staircase& staircase) {
                 std::vector<int> numbers;
                 for (const auto& term : staircase.border)
                     if (term.relation >= 0) numbers.push_back(term.relation);
                 return numbers;
             })
        .def("is_immediate", &Staircase::is_immediate);
}
