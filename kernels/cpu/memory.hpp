#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <string>
#include <utility>

#include "kernels/backend.hpp"

namespace lbm::cpu {

/// Zeroed, page-aligned memory that is placed by the thread that first touches it.
template <class T>
class Pages {
  public:
    Pages() = default;
    explicit Pages(std::int64_t count) : bytes_(count * sizeof(T)) {
        void* start =
            mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (start == MAP_FAILED) {
            throw MachineError(
                "cannot allocate " + std::to_string(bytes_ >> 20) +
                " MiB of memory. Use a larger grid.dx, --precision single or more ranks");
        }
        madvise(start, bytes_, MADV_HUGEPAGE);  // dozens of streams overwhelm the TLB otherwise
        data_ = static_cast<T*>(start);
    }
    Pages(Pages&& other) noexcept { *this = std::move(other); }
    Pages& operator=(Pages&& other) noexcept {
        std::swap(data_, other.data_);
        std::swap(bytes_, other.bytes_);
        return *this;
    }
    ~Pages() {
        if (data_ != nullptr) munmap(data_, bytes_);
    }

    T* data() const { return data_; }

  private:
    T* data_ = nullptr;
    std::size_t bytes_ = 0;
};

}  // namespace lbm::cpu
