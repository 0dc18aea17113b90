#pragma once

#include <cstddef>
#include <string>
#include <utility>

#include "kernels/device/backend.hpp"

namespace lbm::cpu {

/// Null if the memory cannot be had.
void* map_pages(std::size_t bytes);
void unmap_pages(void* start, std::size_t bytes);

/// Zeroed, page-aligned memory that is placed by the thread that first touches it.
template <class T>
class Pages {
  public:
    Pages() = default;
    explicit Pages(std::size_t count) : bytes_(count * sizeof(T)) {
        if (count == 0) return;
        void* start = map_pages(bytes_);
        if (start == nullptr) {
            throw MachineError(
                "cannot allocate " + std::to_string(bytes_ >> 20) +
                " MiB of memory. Use a larger grid.dx, --precision single or more ranks");
        }
        data_ = static_cast<T*>(start);
    }
    Pages(Pages&& other) noexcept { *this = std::move(other); }
    Pages& operator=(Pages&& other) noexcept {
        std::swap(data_, other.data_);
        std::swap(bytes_, other.bytes_);
        return *this;
    }
    ~Pages() {
        if (data_ != nullptr) unmap_pages(data_, bytes_);
    }

    T* get() const { return data_; }

  private:
    T* data_ = nullptr;
    std::size_t bytes_ = 0;
};

}  // namespace lbm::cpu
