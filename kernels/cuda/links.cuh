// A list of links on a GPU, with a thread for each.
#pragma once

#include "kernels/cuda/runtime.cuh"
#include "kernels/cuda/sweep_plan.hpp"

namespace lbm::cuda {

template <class Real>
struct LaneWeights {
    const Real* first;
    std::uint32_t pitch;

    LBM_INLINE Real operator[](std::uint32_t k) const { return first[k * pitch]; }
};

template <class Stored>
__global__ void apply_links(const WarpLink* links, std::uint32_t count, const WarpWeights* warps,
                            const Computed<Stored>* weights, const LinkContext<Stored> context) {
    const std::uint32_t k = thread_index();
    if (k >= count) return;
    const WarpLink link = links[k];
    const WarpWeights warp = warps[k / warp_size];
    using Weights = LaneWeights<Computed<Stored>>;
    const Weights own{weights + warp.first + k % warp.pitch, warp.pitch};
    ActiveLink<Stored, Weights>(context, link.cell, own).apply(link.rule);
}

template <class Stored>
class Links {
    using Real = Computed<Stored>;

  public:
    Links(LinkList list, const Stream& stream)
        : count_(static_cast<std::uint32_t>(list.links.size())),
          rules_(stream.upload(list.rules)),
          terms_(stream.upload(rounded<Real>(list.terms))) {
        const WarpLinks ordered(list);
        links_ = stream.upload(ordered.links);
        warps_ = stream.upload(ordered.warps);
        weights_ = stream.upload(std::vector<Real>(ordered.weights.begin(), ordered.weights.end()));
    }

    void apply(const Stream& stream, Stored* values, const Real* inputs, int parity,
               const std::uint32_t* step) const {
        stream.launch(apply_links<Stored>, count_, 128, links_.get(), count_, warps_.get(),
                      weights_.get(), {values, rules_.get(), terms_.get(), inputs, parity, step});
    }

  private:
    std::uint32_t count_;
    DeviceArray<Rule> rules_;
    DeviceArray<Term<Real>> terms_;
    DeviceArray<WarpLink> links_;
    DeviceArray<WarpWeights> warps_;
    DeviceArray<Real> weights_;
};

}  // namespace lbm::cuda
