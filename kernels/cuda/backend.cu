#include <map>

#include "kernels/cuda/cuda.hpp"
#include "kernels/cuda/executor.cuh"
#include "kernels/device/engine.hpp"

namespace lbm::cuda {
namespace {

/// A history at an odd interval has many patterns of readings, and each takes a graph.
constexpr std::size_t graph_limit = 256;
/// Above this many cells a sweep outlasts its launch, and a graph gains nothing.
constexpr std::int64_t graph_cell_limit = 1 << 22;

template <class Real>
__global__ void apply_links(const Link* links, std::uint32_t count,
                            const LinkContext<Real> context) {
    const std::uint32_t k = thread_index();
    if (k < count) apply_link(links[k], context);
}

template <class Real>
struct Links {
    Links(const LinkList& list, const Stream& stream)
        : count(static_cast<std::uint32_t>(list.links.size())),
          links(stream.upload(list.links)),
          rules(stream.upload(rounded<Real>(list.rules))),
          terms(stream.upload(rounded<Real>(list.terms))) {}

    void apply(const Stream& stream, Real* values, const Real* inputs, int parity) const {
        stream.launch(apply_links<Real>, count, 128, links.get(), count,
                      {values, rules.get(), terms.get(), inputs, parity});
    }

    std::uint32_t count;
    DeviceArray<Link> links;
    DeviceArray<Rule<Real>> rules;
    DeviceArray<Term<Real>> terms;
};

template <class Real>
struct BoundStage {
    BoundStage(const Stage& stage, const Program& program, const Stream& stream)
        : pass(stage.pass),
          sweep(sweep_for<Real>(program.layout.options, pass)),
          links(stage.links, stream),
          pack(stage.pack, stream),
          send(stage.send),
          receive(stage.receive) {
        if (program.halo == nullptr) return;
        staging = allocate_pinned<Real>(
            program.halo->takes_device_memory() ? 0 : send.size() + receive.size());
        std::vector<bool> sends((program.layout.cells + largest_block - 1) / largest_block);
        for (const Link& link : stage.pack.links) sends[link.cell / largest_block] = true;
        std::vector<std::uint32_t> order(sends.size());
        for (std::uint32_t chunk = 0; chunk < order.size(); ++chunk) order[chunk] = chunk;
        edge_chunks = std::stable_partition(order.begin(), order.end(),
                                            [&](std::uint32_t chunk) { return sends[chunk]; }) -
                      order.begin();
        inner_chunks = std::ssize(order) - edge_chunks;
        chunks = stream.upload(order);
    }

    Pass pass;
    Sweep<Real> sweep;
    Links<Real> links;
    Links<Real> pack;
    Range send;
    Range receive;
    int block = largest_block;
    DeviceArray<std::uint32_t> chunks;  ///< first those that other ranks wait for
    std::int64_t edge_chunks = 0;
    std::int64_t inner_chunks = 0;
    PinnedArray<Real> staging;
};

template <class Real>
class CudaBackend final : public Engine<Real, Executor<Real>> {
    using Base = Engine<Real, Executor<Real>>;
    using Base::block_;
    using Base::executor_;
    using Base::layout;

  public:
    CudaBackend(const Program& program, const std::shared_ptr<Queue>& queue)
        : Base(program, 1, queue),
          stream_(executor_.stream),
          halo_stream_(queue->card),
          halo_(program.halo) {
        for (const Stage& stage : program.stages) {
            stages_.emplace_back(stage, program, stream_);
            if (halo_ == nullptr) choose_block(stages_.back());
        }
        Base::clear();
    }

    void filter(Pass pass, int parity, const Filtering<double>& filtering) override {
        const Parameters<Real> parameters = for_filter(block_.parameters[parity], filtering);
        stream_.launch(sweep_for<Real>(layout().options, pass), layout().cells, largest_block,
                       parameters, static_cast<std::uint32_t>(layout().cells), nullptr);
    }

    std::unique_ptr<Backend> make_sibling(Program program) override {
        return std::make_unique<CudaBackend>(program, executor_.queue);
    }

    void derive(int parity) override { run_stages(1 - parity, 0, 1, true); }

    void complete(int parity, std::span<const double> inputs) override {
        Base::upload_inputs(inputs);
        run_stages(parity, 0, 0, false);
    }

  private:
    /// A graph freezes all of these. It is built the second time that they come.
    void take_steps(const Batch& batch) override {
        const std::uint64_t routine = batch.readings != 0 ? Base::routine_of(batch).serial : 0;
        const GraphKey key{batch.parity, batch.steps(), batch.readings, routine, batch.adds_defect};
        const auto known = graphs_.find(key);
        if (known == graphs_.end()) {
            const bool gains =
                halo_ == nullptr && layout().cells <= graph_cell_limit && batch.steps() > 1;
            if (gains && graphs_.size() < graph_limit) graphs_[key] = nullptr;
            return launch_steps(batch);
        }
        if (!known->second) known->second = stream_.capture([&] { launch_steps(batch); });
        stream_.launch(known->second);
    }

    void launch_steps(const Batch& batch) {
        for (int step = 0; step < batch.steps(); ++step) {
            const int parity = (batch.parity + step) % 2;
            run_stages(parity, step, 0, true);
            if (batch.adds_defect)
                executor_.for_each_run(static_cast<std::uint32_t>(layout().cells),
                                       Base::defect_before(1 - parity));
            if (!batch.reads_after(step)) continue;
            Base::routine_of(batch).gather(1 - parity, false);
            Base::routine_of(batch).finish(1 - parity, Base::time_after(step),
                                           batch.readings_before(step));
        }
    }

    void sweep(const BoundStage<Real>& stage, int parity, std::int64_t items,
               const std::uint32_t* chunks) const {
        stream_.launch(stage.sweep, items, stage.block,
                       block_.parameters[parity_of(stage.pass, parity)],
                       static_cast<std::uint32_t>(layout().cells), chunks);
    }

    void choose_block(BoundStage<Real>& stage) const {
        sweep(stage, 0, layout().cells, nullptr);  // the first launch also loads the kernel
        std::pair<double, int> best{std::numeric_limits<double>::max(), largest_block};
        for (const int block : {64, 128, largest_block}) {
            stage.block = block;
            const auto two_steps = [&] {
                for (const int parity : {0, 1}) sweep(stage, parity, layout().cells, nullptr);
            };
            best = std::min(best, {stream_.seconds_for(two_steps), block});
        }
        stage.block = best.second;
    }

    void run_stages(int parity, int row, int first, bool with_update) {
        for (int n = first; n < std::ssize(stages_); ++n) {
            const BoundStage<Real>& stage = stages_[n];
            const bool sweeps = n > 0 || with_update;
            if (halo_ != nullptr) {
                sweep_and_exchange(n, parity, sweeps);
            } else if (sweeps) {
                sweep(stage, parity, layout().cells, nullptr);
            }
            if (n == 0 && with_update) {
                for (const auto* source : Base::timed_sources_)
                    executor_.for_each_run(block_.cells.count(), Base::fill_source(*source, row));
            }
            stage.links.apply(stream_, block_.values.get(), Base::inputs_of(row), parity);
        }
    }

    /// The messages, and their copies through the host, travel while the device sweeps the
    /// interior.
    void sweep_and_exchange(int n, int parity, bool sweeps) {
        const BoundStage<Real>& stage = stages_[n];
        Real* send = block_.values.get() + stage.send.begin;
        Real* receive = block_.values.get() + stage.receive.begin;
        Real* staged = stage.staging.get();
        if (sweeps) sweep(stage, parity, stage.edge_chunks * stage.block, stage.chunks.get());
        stage.pack.apply(stream_, block_.values.get(), nullptr, parity);
        stream_.record(packed_);
        if (sweeps)
            sweep(stage, parity, stage.inner_chunks * stage.block,
                  stage.chunks.get() + stage.edge_chunks);
        halo_stream_.follow(packed_);
        if (staged != nullptr)
            halo_stream_.copy(staged, send, stage.send.size(), cudaMemcpyDeviceToHost);
        halo_stream_.wait();
        halo_->start(n, staged != nullptr ? staged : send,
                     staged != nullptr ? staged + stage.send.size() : receive);
        halo_->finish();
        if (staged == nullptr) return;
        halo_stream_.copy(receive, staged + stage.send.size(), stage.receive.size(),
                          cudaMemcpyHostToDevice);
        halo_stream_.record(arrived_);
        stream_.follow(arrived_);
    }

    using GraphKey = std::tuple<int, int, std::uint32_t, std::uint64_t, bool>;

    const Stream& stream_;
    Stream halo_stream_;
    Event packed_ = Stream::make_event();
    Event arrived_ = Stream::make_event();
    std::vector<BoundStage<Real>> stages_;
    std::map<GraphKey, Graph> graphs_;
    Halo* halo_;
};

}  // namespace

// NOLINTNEXTLINE(performance-unnecessary-value-param): taken over, so its host memory is freed
std::unique_ptr<Backend> make_backend(Program program, int card) {
    const auto queue = std::make_shared<Queue>(
        card, std::clamp<std::size_t>(program.layout.cells * 32, 1 << 20, 1 << 25));
    if (program.layout.options.precision == Precision::single)
        return std::make_unique<CudaBackend<float>>(program, queue);
    return std::make_unique<CudaBackend<double>>(program, queue);
}

}  // namespace lbm::cuda
