#pragma once

#include <vector>

#include "kernels/physics/parameters.hpp"

namespace lbm {

/// Values on the host as a run computes them, so that they pass to and from a device as they are.
class RealArray {
  public:
    RealArray() = default;
    RealArray(Precision precision, std::size_t count, double value)
        : narrow_(precision == Precision::double_ ? 0 : count, static_cast<float>(value)),
          wide_(precision == Precision::double_ ? count : 0, value) {}

    std::size_t size() const { return narrow_.size() + wide_.size(); }
    std::size_t bytes_per_value() const { return wide_.empty() ? sizeof(float) : sizeof(double); }

    double operator[](std::size_t k) const { return wide_.empty() ? narrow_[k] : wide_[k]; }
    void set(std::size_t k, double value) {
        if (wide_.empty()) {
            narrow_[k] = static_cast<float>(value);
        } else {
            wide_[k] = value;
        }
    }

    void* data() { return wide_.empty() ? static_cast<void*>(narrow_.data()) : wide_.data(); }
    const void* data() const {
        return wide_.empty() ? static_cast<const void*>(narrow_.data()) : wide_.data();
    }

  private:
    std::vector<float> narrow_;
    std::vector<double> wide_;
};

template <class Values>
RealArray in_precision(Precision precision, const Values& values) {
    RealArray converted(precision, values.size(), 0);
    for (std::size_t k = 0; k < values.size(); ++k) converted.set(k, values[k]);
    return converted;
}

}  // namespace lbm
