// GF(p^k) for an odd p. An element is its k coefficients, in any arithmetic of GF(p). Large
// products are products over GF(p), so they have its speed.
#pragma once

#include "modular/fields/scalar_loops.hpp"

template <class Base>
class Extension {
public:
    // `tail` has the coefficients of a^k, for the generator a, as Python's arrays hold them.
    Extension(Base base, size_t degree, const u8* tail)
        : base_(std::move(base)), degree_(degree), tail_(cells()) {
        load(tail_.data(), tail);
        for (size_t i = 0; i < degree; ++i)
            if (!base_.is_zero(&tail_[i * base_.cells()])) support_.push_back(i);
    }

    struct Sum {
        std::vector<typename Base::Sum> powers;
        Element top;
    };

    size_t cells() const { return degree_ * base_.cells(); }
    size_t bytes() const { return degree_ * base_.bytes(); }
    Sum new_sum() const {
        return {std::vector(2 * degree_ - 1, base_.new_sum()), Element(base_.cells())};
    }

    void accumulate(Sum& sum, const Cell* a, const Cell* b) const {
        const size_t step = base_.cells();
        for (size_t i = 0; i < degree_; ++i)
            for (size_t j = 0; j < degree_; ++j)
                base_.accumulate(sum.powers[i + j], a + i * step, b + j * step);
    }

    void settle(Cell* to, Sum& sum) const {
        const size_t step = base_.cells();
        for (size_t i = degree_ - 1; i-- > 0;) {
            std::fill_n(sum.top.data(), step, 0);
            base_.settle(sum.top.data(), sum.powers[degree_ + i]);
            for (size_t j : support_)
                base_.accumulate(sum.powers[i + j], sum.top.data(), &tail_[j * step]);
        }
        for (size_t i = 0; i < degree_; ++i) base_.settle(to + i * step, sum.powers[i]);
    }

    void add(Cell* to, int sign, const Cell* x) const {
        for (size_t i = 0; i < cells(); i += base_.cells()) base_.add(to + i, sign, x + i);
    }

    bool is_zero(const Cell* x) const {
        for (size_t i = 0; i < cells(); i += base_.cells())
            if (!base_.is_zero(x + i)) return false;
        return true;
    }

    void load(Cell* to, const u8* from) const {
        for (size_t i = 0; i < degree_; ++i)
            base_.load(to + i * base_.cells(), from + i * base_.bytes());
    }

    void store(u8* to, const Cell* from) const {
        for (size_t i = 0; i < degree_; ++i)
            base_.store(to + i * base_.bytes(), from + i * base_.cells());
    }

private:
    Base base_;
    size_t degree_;
    Element tail_;
    std::vector<size_t> support_;
};

template <class Base>
class ExtensionField : public ScalarLoops<Extension<Base>> {
    using Loops = ScalarLoops<Extension<Base>>;

public:
    // `prime` is GF(p), with the arithmetic `base`.
    ExtensionField(std::shared_ptr<const Field> prime, Base base, size_t degree, const u8* tail,
                   Number order)
        : Loops(Extension<Base>(std::move(base), degree, tail), std::move(order)),
          prime_(std::move(prime)),
          degree_(degree),
          generator_(this->cells) {
        copy_element(&generator_[prime_->cells], prime_->one(), prime_->cells);
    }

    // Over GF(p), an entry of b is the k x k matrix of its products with the powers of a.
    void add_product(Algebra& algebra, View c, int sign, View a, View b) const override {
        if (c.rows < FEWEST_ROWS) return Loops::add_product(algebra, c, sign, a, b);
        Algebra below(algebra.job, algebra.threads, *prime_, algebra.blas, algebra.reserve);
        const size_t width = std::max<size_t>(1, STRIP_CELLS / (b.rows * degree_ * this->cells));
        for (size_t first = 0; first < c.columns; first += width) {
            const size_t count = std::min(width, c.columns - first);
            const Matrix blocks = algebra.zeros(b.rows * degree_, count);
            for (size_t i = 0; i < blocks.rows; ++i, algebra.count_work(count)) {
                if (i % degree_)
                    this->add_multiple(blocks[i], generator_.data(), blocks[i - 1], count);
                else
                    blocks.copy_row(i, b.at(i / degree_, first));
            }
            below.add_product(spread(c.strip(first, count)), sign, spread(a), spread(blocks));
        }
    }

private:
    static constexpr size_t FEWEST_ROWS = 24, STRIP_CELLS = 1 << 20;

    // The same memory as a matrix over GF(p).
    View spread(View view) const {
        return {view.data, view.rows, view.columns * degree_, view.stride, prime_->cells};
    }

    const std::shared_ptr<const Field> prime_;
    const size_t degree_;
    Element generator_;
};
