// A store holds a key for each syndrome that is kept. Tables read every kind through this class.
#pragma once

#include "cosets/bytes.hpp"
#include "cosets/group.hpp"

struct DamagedTable : std::runtime_error {
    DamagedTable() : std::runtime_error("the table is damaged: a coset has no path to the code") {}
};

// The defaults suit a store that has a key for every syndrome.
class Store {
public:
    static constexpr u64 ABSENT = ~u64(0);
    using Visit = std::function<void(Syndrome, u64)>;

    explicit Store(const std::vector<u32>& moduli) : group(moduli) {}
    virtual ~Store() = default;

    const SyndromeGroup group;

    virtual u64 key(Syndrome s) const = 0;

    // A scan of all of [0, places()) meets each coset that is kept once.
    virtual u64 places() const { return numbers(); }
    virtual void scan(u64 begin, u64 end, u64 least_key, u64 most_key,
                      const Visit& visit) const = 0;

    // Each coset that is kept has a number of its own below numbers().
    virtual u64 numbers() const { return group.count(0, group.digits); }
    virtual u64 number(Syndrome s) const { return group.index(s); }

    // If the keys are bytes in memory, by index: those. Hot loops then need no call.
    virtual const u8* bytes_by_index() const { return nullptr; }
};
