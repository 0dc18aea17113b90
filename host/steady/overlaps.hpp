// Each rank wants a box of a grid whose blocks the ranks own. This carries values between the two.
#pragma once

#include "host/base/parallel.hpp"
#include "host/base/ranks.hpp"
#include "host/geometry/partition.hpp"

namespace lbm {

/// Values lie x fastest, with one channel after another. Every call is collective, unless the
/// ranks all want the same and each owns all.
class Overlaps {
  public:
    /// `wanted` may reach past periodic faces. With `alike`, every rank wants the same.
    Overlaps(const Grid& grid, const Partition& partition, const Box& wanted, bool alike);

    template <class T>
    void fetch(const T* block, T* wanted, int channels) const {
        const auto copy = [](T& to, T from) { to = from; };
        const std::vector<std::vector<T>> parts =
            pack(in_block_, block_, block, channels, !all_own_);
        unpack(all_own_ ? parts : ranks::exchange(parts), in_wanted_, wanted_, wanted, channels,
               !all_own_, copy);
    }

    /// Calls `combine(value in the block, value from a wanted box)`, in the order of the ranks.
    template <class T, class Combine>
    void send(const T* wanted, T* block, int channels, Combine combine) const {
        const std::vector<std::vector<T>> parts =
            pack(in_wanted_, wanted_, wanted, channels, !alike_);
        unpack(alike_ ? parts : ranks::exchange(parts), in_block_, block_, block, channels, !alike_,
               combine);
    }

    const Box& wanted() const { return wanted_; }

  private:
    using Parts = std::vector<std::vector<Box>>;  ///< for each other rank, and this one

    template <class Visitor>
    static void for_each_row_of(const std::vector<Box>& parts, const Box& box, int channels,
                                Visitor visit) {
        for (const Box& part : parts) {
            for (int channel = 0; channel < channels; ++channel) {
                for_each_row(part, [&](const Index3& first) {
                    visit(channel * box.count() + box.index(first), part.size()[0]);
                });
            }
        }
    }

    template <class T>
    static std::vector<std::vector<T>> pack(const Parts& parts, const Box& box, const T* values,
                                            int channels, bool to_all) {
        std::vector<std::vector<T>> packed(parts.size());
        for (int rank = 0; rank < std::ssize(parts); ++rank) {
            if (!to_all && rank != ranks::rank()) continue;
            for_each_row_of(parts[rank], box, channels,
                            [&](std::int64_t first, std::int64_t length) {
                                packed[rank].insert(packed[rank].end(), values + first,
                                                    values + first + length);
                            });
        }
        return packed;
    }

    template <class T, class Combine>
    static void unpack(const std::vector<std::vector<T>>& packed, const Parts& parts,
                       const Box& box, T* values, int channels, bool from_all, Combine combine) {
        for (int rank = 0; rank < std::ssize(parts); ++rank) {
            if (!from_all && rank != ranks::rank()) continue;
            const T* next = packed[rank].data();
            for_each_row_of(parts[rank], box, channels,
                            [&](std::int64_t first, std::int64_t length) {
                                for (std::int64_t k = 0; k < length; ++k)
                                    combine(values[first + k], *next++);
                            });
        }
    }

    Box block_;
    Box wanted_;
    bool all_own_;
    bool alike_;
    Parts in_block_;   ///< what that rank wants of this one's block
    Parts in_wanted_;  ///< what it owns of this one's box
};

}  // namespace lbm
