// The min-plus passes on a tile whose axes are columns: W'(a) = min over b of cost(b) + W(a - b).
//
// No symbol costs more than a sum of others that makes it.
#pragma once

#include "cosets/cubes.hpp"

// Costs of these shapes have a pass that is linear in the number of symbols.
enum class Shape {
    flat,    // all nonzero symbols cost the same
    cyclic,  // a symbol costs its distance from 0 on the cycle of the residues, times a unit
    other,
};

inline Shape shape_of(const Symbols& symbols, const u64* costs) {
    bool flat = true, cyclic = symbols.degree == 1;
    for (u32 a = 1; a < symbols.q; ++a) {
        flat &= costs[a] == costs[1];
        cyclic &= costs[a] == u128(costs[1]) * std::min(a, symbols.q - a);
    }
    return flat ? Shape::flat : cyclic ? Shape::cyclic : Shape::other;
}

struct Axis {
    u32 size;
    Shape shape;
    u64 cost, step;    // the cost is that of the symbol 1, shifted as in a key
    const u64* costs;  // of all symbols, not shifted
};

template <class Key>
class Relaxation {
public:
    using Value = Key;
    using Weight = u64;

    Relaxation(const Layout& layout, const Tiling<u64>& tiling)
        : symbols_(tiling.columns[0].symbols),
          stride_(tiling.stride),
          size_(tiling.bytes()),
          step_bits_(layout.step_bits),
          step_mask_(layout.step_mask()) {
        for (const Column<u64>& column : tiling.columns) {
            const u64 cost = column.weights[1] << step_bits_;
            Axis axis{symbols_.q, shape_of(symbols_, column.weights), cost, column.step,
                      column.weights};
            if (column.gray) axis.size = 2, axis.shape = Shape::flat, axes_.push_back(axis);
            axes_.push_back(axis);
        }
    }

    u64 scratch_bytes() const {
        for (const Axis& axis : axes_)
            if (axis.shape == Shape::other) return symbols_.q * stride_;
        return 0;
    }

    template <int Bytes>
    void run(u8* tile, u8* scratch) const {
        step_bits_ ? relax<Bytes, true>(tile, scratch) : relax<Bytes, false>(tile, scratch);
    }

private:
    template <int Bytes, bool Steps>
    void relax(u8* tile, u8* scratch) const {
        constexpr size_t MOST = cube_axes(Bytes);
        u64 gap = stride_;
        for (size_t axis = 0, done; axis < axes_.size();) {
            size_t binary = 0;
            while (axis + binary < axes_.size() && axes_[axis + binary].size == 2) ++binary;
            done = std::max<size_t>(1, binary / std::max<size_t>(1, ceil_divide(binary, MOST)));
            if (done == MOST)
                relax_binary<Bytes, Steps, MOST>(tile, axis, gap);
            else if (done == 3)
                relax_binary<Bytes, Steps, 3>(tile, axis, gap);
            else if (done == 2)
                relax_binary<Bytes, Steps, 2>(tile, axis, gap);
            else if (axes_[axis].shape == Shape::flat)
                relax_flat<Bytes, Steps>(tile, axes_[axis], gap);
            else if (axes_[axis].shape == Shape::cyclic)
                relax_cycles<Bytes, Steps>(tile, axes_[axis], gap);
            else
                relax_by_symbol<Bytes, Steps>(tile, axes_[axis], gap, scratch);
            while (done--) gap *= axes_[axis++].size;
        }
        INVARIANT(gap == size_);
    }

    template <bool Steps, class Vector>
    static Vector extended(Vector keys, Key cost, Key step, Key mask) {
        if constexpr (Steps) return extend(keys, cost, step, mask);
        return keys + cost;
    }

    // Every entry of a line along the axis drops to the line's minimum, extended by the column.
    template <int Bytes, bool Steps>
    void relax_flat(u8* tile, const Axis& axis, u64 gap) const {
        using Vector = Lanes<Key, Bytes>;
        const u64 q = axis.size, size = size_;
        const Key cost = axis.cost, step = axis.step, mask = step_mask_;
        for (u8* slab = tile; slab < tile + size; slab += gap * q)
            for (u8* line = slab; line < slab + gap; line += Bytes) {
                auto at = [=](u64 a) { return line + a * gap; };
                Vector least = *(Vector*)line;
                for (u64 a = 1; a < q; ++a)
                    least = *(Vector*)at(a) < least ? *(Vector*)at(a) : least;
                least = extended<Steps>(least, cost, step, mask);
                for (u64 a = 0; a < q; ++a)
                    *(Vector*)at(a) = *(Vector*)at(a) < least ? *(Vector*)at(a) : least;
            }
    }

    // One and a half turns round each line, in both directions, carry every entry to all others.
    template <int Bytes, bool Steps>
    void relax_cycles(u8* tile, const Axis& axis, u64 gap) const {
        using Vector = Lanes<Key, Bytes>;
        const u64 q = axis.size, size = size_;
        const Key cost = axis.cost, step = axis.step, mask = step_mask_;
        for (u8* slab = tile; slab < tile + size; slab += gap * q)
            for (u8* line = slab; line < slab + gap; line += Bytes)
                for (const u64 turn : {u64(1), q - 1}) {
                    Vector carried = *(Vector*)line;
                    for (u64 left = q + q / 2, a = 0; --left;) {
                        a = a + turn < q ? a + turn : a + turn - q;
                        const Vector own = *(Vector*)(line + a * gap);
                        carried = extended<Steps>(carried, cost, step, mask);
                        *(Vector*)(line + a * gap) = carried = own < carried ? own : carried;
                    }
                }
    }

    // The definition itself, on a copy of the rows of one line.
    template <int Bytes, bool Steps>
    void relax_by_symbol(u8* tile, const Axis& axis, u64 gap, u8* copy) const {
        using Vector = Lanes<Key, Bytes>;
        const u64 q = axis.size, size = size_, stride = stride_;
        const Key step = axis.step, mask = step_mask_;
        for (u8* slab = tile; slab < tile + size; slab += gap * q)
            for (u8* line = slab; line < slab + gap; line += stride) {
                for (u32 a = 0; a < q; ++a) std::memcpy(copy + a * stride, line + a * gap, stride);
                for (u32 a = 0; a < q; ++a)
                    for (u32 b = 1; b < q; ++b) {
                        const Key cost = axis.costs[b] << step_bits_;
                        const u8* from = copy + symbols_.subtract(a, b) * stride;
                        u8* to = line + a * gap;
                        for (u64 i = 0; i < stride; i += Bytes) {
                            const Vector own = *(Vector*)(to + i),
                                         source = *(const Vector*)(from + i);
                            const Vector other = extended<Steps>(source, cost, step, mask);
                            *(Vector*)(to + i) = own < other ? own : other;
                        }
                    }
            }
    }

    // Several binary axes at once, in registers.
    template <int Bytes, bool Steps, int Axes>
    void relax_binary(u8* tile, size_t axis, u64 gap) const {
        using Vector = Lanes<Key, Bytes>;
        constexpr int CORNERS = 1 << Axes;
        const u64 size = size_;
        const Key mask = step_mask_;
        Key costs[Axes], steps[Axes];
        for (int a = 0; a < Axes; ++a)
            costs[a] = axes_[axis + a].cost, steps[a] = axes_[axis + a].step;
        for (u8* slab = tile; slab < tile + size; slab += gap * CORNERS)
            for (u8* cube = slab; cube < slab + gap; cube += Bytes) {
                Vector keys[CORNERS];
#pragma GCC unroll 16
                for (int c = 0; c < CORNERS; ++c) keys[c] = *(Vector*)(cube + c * gap);
                relax_corners<Axes>(keys, [&](int a, Vector own) {
                    return extended<Steps>(own, costs[a], steps[a], mask);
                });
#pragma GCC unroll 16
                for (int c = 0; c < CORNERS; ++c) *(Vector*)(cube + c * gap) = keys[c];
            }
    }

    const Symbols symbols_;
    std::vector<Axis> axes_;
    const u64 stride_, size_;
    const int step_bits_;
    const u64 step_mask_;
};

// Before a sweep: the least cost of a codeword that uses one of its columns, and no later one.
template <class Key>
u64 least_new_weight(const Layout& layout, const SyndromeGroup& group, const u8* table,
                     const Tiling<u64>& tiling) {
    std::vector<u64> costs{0};  // of the symbols that lead to each row
    for (const Column<u64>& column : tiling.columns)
        for (u64 a = 1, rows = costs.size(); a < column.symbols.q; ++a)
            for (u64 row = 0; row < rows; ++row)
                costs.push_back(costs[row] + column.weights[column.symbol_at(a)]);
    u64 least = ~u64(0);
    for (u64 row = 1; row < costs.size(); ++row) {
        const u64 index = group.index(group.negate(tiling.offsets[row]));
        const u64 rest = layout.key_at<Key>(table, index) >> layout.step_bits;
        if (rest < layout.ceiling) least = std::min(least, rest + costs[row]);
    }
    return least;
}

// Allows the columns too. Returns the least cost of a codeword that uses one.
inline u64 lower_costs(Job& job, const Layout& layout, const SyndromeGroup& group, u8* table,
                       const std::deque<Column<u64>>& columns) {
    u64 least = ~u64(0);
    std::deque<Column<u64>> pending;
    for (Column<u64> column : columns) {
        const Symbols& symbols = column.symbols;
        // In the sequence of the Gray map, the cycle of four is two binary axes.
        column.gray = symbols.q == 4 && shape_of(symbols, column.weights) == Shape::cyclic;
        if (std::count(column.generators, column.generators + symbols.degree, 0) < symbols.degree)
            pending.push_back(column);
        else  // a zero column lowers no key, and each of its symbols is a codeword
            least =
                std::min(least, *std::min_element(column.weights + 1, column.weights + symbols.q));
    }
    const double total = pending.size();
    while (!pending.empty() && Cube::suits(layout, group, pending[0].symbols)) {
        const double left = pending.size();
        const Cube cube(group, pending);
        job.next_part(1 - left / total, (left - pending.size()) / total);
        least = std::min(least, cube.least_new_weight(table, layout.ceiling));
        cube.run(job, table);
    }
    with_key_type(layout.key_bytes, [&](auto key) {
        using Key = decltype(key);
        apply_columns<Relaxation<Key>>(job, layout, group, table, pending, [&](auto& tiling) {
            least = std::min(least, least_new_weight<Key>(layout, group, table, tiling));
        });
    });
    return least;
}
