// Values between the host, which holds doubles, and a device that may hold floats.
#pragma once

#include <algorithm>

#include "kernels/cuda/runtime.cuh"

namespace lbm::cuda {

/// They pass through one pinned buffer, a bufferful at a time.
template <class Real>
class Transfers {
  public:
    Transfers(const Stream& stream, std::size_t capacity)
        : stream_(stream), capacity_(capacity), buffer_(allocate_pinned<Real>(capacity)) {}

    /// May return before the device has the values. `values` is free to change at once.
    void upload(Real* to, std::span<const double> values) const {
        for (std::size_t done = 0; done < values.size(); done += capacity_) {
            const std::size_t count = std::min(capacity_, values.size() - done);
            check(cudaEventSynchronize(sent_.get()), "copy memory");
            std::copy_n(values.begin() + done, count, buffer_.get());
            stream_.copy(to + done, buffer_.get(), count, cudaMemcpyHostToDevice);
            stream_.record(sent_);
        }
    }

    void download(std::span<double> values, const Real* from) const {
        for (std::size_t done = 0; done < values.size(); done += capacity_) {
            const std::size_t count = std::min(capacity_, values.size() - done);
            stream_.copy(buffer_.get(), from + done, count, cudaMemcpyDeviceToHost);
            stream_.wait();
            std::copy_n(buffer_.get(), count, values.begin() + done);
        }
    }

  private:
    const Stream& stream_;
    std::size_t capacity_;
    PinnedArray<Real> buffer_;
    Event sent_ = Stream::make_event();  ///< the last upload has left the buffer
};

}  // namespace lbm::cuda
