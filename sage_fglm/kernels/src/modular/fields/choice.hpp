// The one place that picks an arithmetic for a finite field.
#pragma once

#include "modular/fields/carryless.hpp"
#include "modular/fields/extension.hpp"
#include "modular/fields/limbs.hpp"
#include "modular/fields/small_prime.hpp"

template <class Arithmetic>
std::shared_ptr<Field> with_scalar_loops(Arithmetic arithmetic, const Number& order) {
    return std::make_shared<ScalarLoops<Arithmetic>>(std::move(arithmetic), order);
}

template <size_t WORDS>
std::shared_ptr<Field> prime_in_limbs(const Number& p) {
    if (vector_bytes() < 32) return with_scalar_loops(LargePrime<WORDS>(p), p);  // it is faster
    return std::make_shared<PackedField<LargePrime<WORDS>, LimbPacking<WORDS>>>(
        LargePrime<WORDS>(p), p);
}

inline bool is_small(const Number& p) { return p.size() == 1 && p[0] < u64(1) << 31; }

inline std::shared_ptr<Field> prime_field(const Number& p) {
    if (p.empty() || !p.back() || (is_small(p) ? p[0] < 2 : p[0] % 2 == 0))
        throw std::invalid_argument("that is no prime");
    if (is_small(p)) return std::make_shared<SmallPrimeField>(p[0]);
    if (p.size() == 1) return prime_in_limbs<1>(p);
    if (p.size() == 2) return prime_in_limbs<2>(p);
    if (p.size() == 4) return prime_in_limbs<4>(p);
    return with_scalar_loops(LargePrime<0>(p), p);
}

// The modulus is x^degree + tail.
inline std::shared_ptr<Field> binary_field(size_t degree, const Number& tail) {
    if (!degree || tail.size() != ceil_divide(degree, 64))
        throw std::invalid_argument("the modulus does not match the degree");
    Number order(degree / 64 + 1);
    order.back() = u64(1) << degree % 64;
    if (tail.size() > 1) return with_scalar_loops(BinaryField<0>(degree, tail), order);
    return std::make_shared<PackedField<BinaryField<1>, CarrylessPacking>>(
        BinaryField<1>(degree, tail), order);
}

// `tail` is the generator to the power `degree`, as coefficients in the arrays of `prime`.
inline std::shared_ptr<Field> extension_field(std::shared_ptr<const Field> prime, size_t degree,
                                              const u8* tail, const Number& order) {
    if (degree < 2 || order.empty() || !order.back())
        throw std::invalid_argument("that is no extension");
    auto over = [&](auto base) -> std::shared_ptr<Field> {
        return std::make_shared<ExtensionField<decltype(base)>>(prime, base, degree, tail, order);
    };
    const Number& p = prime->order;
    if (is_small(p)) return over(SmallPrime(p[0]));
    return p.size() == 1 ? over(LargePrime<1>(p)) : over(LargePrime<0>(p));
}
