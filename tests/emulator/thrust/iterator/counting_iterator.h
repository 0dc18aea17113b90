#pragma once

#include <cstdint>

namespace thrust {

template <class T>
struct counting_iterator {
    explicit counting_iterator(T value) : value(value) {}
    counting_iterator operator+(std::int64_t count) const {
        return counting_iterator(value + static_cast<T>(count));
    }
    T value;
};

}  // namespace thrust
