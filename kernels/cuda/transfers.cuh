// Copies between the host and the device that do not wait.
#pragma once

#include <algorithm>
#include <cstring>

#include "kernels/cuda/runtime.cuh"

namespace lbm::cuda {

/// Each takes the next part of one pinned buffer, and a wait frees them all. So they wait only when
/// the buffer is full.
class Transfers {
  public:
    Transfers(const Stream& stream, std::size_t capacity)
        : stream_(stream), capacity_(capacity), buffer_(allocate_pinned<char>(capacity)) {}

    /// `from` is free to change at once.
    void upload(void* to, const void* from, std::size_t bytes) {
        in_parts(bytes, [&](char* pinned, std::size_t done, std::size_t count) {
            std::memcpy(pinned, static_cast<const char*>(from) + done, count);
            stream_.copy(static_cast<char*>(to) + done, pinned, count, cudaMemcpyHostToDevice);
        });
    }

    /// `to` has the values after the next wait.
    void download(void* to, const void* from, std::size_t bytes) {
        in_parts(bytes, [&](char* pinned, std::size_t done, std::size_t count) {
            stream_.copy(pinned, static_cast<const char*>(from) + done, count,
                         cudaMemcpyDeviceToHost);
            awaited_.push_back({static_cast<char*>(to) + done, pinned, count});
        });
    }

    void wait() {
        stream_.wait();
        for (const Delivery& delivery : awaited_)
            std::memcpy(delivery.to, delivery.from, delivery.bytes);
        awaited_.clear();
        used_ = 0;
    }

  private:
    struct Delivery {
        char* to;
        const char* from;
        std::size_t bytes;
    };

    template <class Copy>
    void in_parts(std::size_t bytes, Copy copy) {
        for (std::size_t done = 0; done < bytes;) {
            if (used_ == capacity_) wait();
            const std::size_t count = std::min(capacity_ - used_, bytes - done);
            copy(buffer_.get() + used_, done, count);
            used_ += count;
            done += count;
        }
    }

    const Stream& stream_;
    std::size_t capacity_;
    PinnedArray<char> buffer_;
    std::size_t used_ = 0;
    std::vector<Delivery> awaited_;
};

}  // namespace lbm::cuda
