// Numbers for terms. The exponents lie in one array, so a term costs no allocation.
#pragma once

#include "common/basics.hpp"

class TermTable {
public:
    static constexpr u32 ABSENT = ~u32(0);

    explicit TermTable(size_t variables) : variables_(variables), slots_(16, ABSENT) {}

    // The pointer lasts until the next term is added.
    const int* operator[](u32 number) const { return exponents_.data() + number * variables_; }

    u32 find(const int* term) const { return slots_[slot_of(term)]; }

    // The term's number. A new term gets the next one.
    u32 add(const int* term) {
        if (2 * size_ >= slots_.size()) {
            slots_.assign(4 * slots_.size(), ABSENT);
            for (u32 number = 0; number < size_; ++number)
                slots_[slot_of((*this)[number])] = number;
        }
        u32& slot = slots_[slot_of(term)];
        if (slot == ABSENT)
            slot = size_++, exponents_.insert(exponents_.end(), term, term + variables_);
        return slot;
    }

private:
    size_t slot_of(const int* term) const {
        INVARIANT(size_ < slots_.size());
        u64 hash = 0;
        for (size_t k = 0; k < variables_; ++k) hash = (hash + term[k]) * 0x9e3779b97f4a7c15;
        for (size_t slot = hash ^ hash >> 32;; ++slot) {
            slot &= slots_.size() - 1;
            if (slots_[slot] == ABSENT ||
                std::equal(term, term + variables_, (*this)[slots_[slot]]))
                return slot;
        }
    }

    size_t variables_, size_ = 0;
    std::vector<int> exponents_;
    std::vector<u32> slots_;
};
