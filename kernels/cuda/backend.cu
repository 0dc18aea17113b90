#include <map>
#include <numeric>

#include "kernels/cuda/cuda.hpp"
#include "kernels/cuda/executor.cuh"
#include "kernels/cuda/links.cuh"
#include "kernels/device/engine.hpp"

namespace lbm::cuda {
namespace {

/// A history at an odd interval has many patterns of readings, and each takes a graph.
constexpr std::size_t graph_limit = 256;
/// Above this many cells a sweep outlasts its launch, and a graph gains nothing.
constexpr std::int64_t graph_cell_limit = 1 << 22;

template <class Stored>
struct BoundStage {
    BoundStage(Stage& stage, const Roles& roles, const Program& program, const Stream& stream)
        : pass(stage.pass),
          sweep(sweep_for<Stored>(program.layout.options, pass)),
          pattern_of(stream.upload(roles.pattern_of)),
          patterns(stream.upload(roles.patterns)),
          links(std::move(stage.links), stream),
          pack(stage.pack, stream),
          send(stage.send),
          receive(stage.receive) {
        if (program.halo == nullptr) return;
        staging = allocate_pinned<Stored>(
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

    SweptCells cells(const std::uint32_t* chunks = nullptr,
                     const std::uint32_t* step = nullptr) const {
        return {pattern_of.get(), patterns.get(), chunks, step};
    }

    Pass pass;
    Sweep<Stored> sweep;
    DeviceArray<std::uint32_t> pattern_of;
    DeviceArray<std::uint32_t> patterns;
    Links<Stored> links;
    Links<Stored> pack;
    Range send;
    Range receive;
    int block = largest_block;
    DeviceArray<std::uint32_t> chunks;  ///< first those that other ranks wait for
    std::int64_t edge_chunks = 0;
    std::int64_t inner_chunks = 0;
    PinnedArray<Stored> staging;
};

template <class Stored>
class CudaBackend final : public Engine<Computed<Stored>, Executor<Stored>> {
    using Base = Engine<Computed<Stored>, Executor<Stored>>;
    using Base::block_;
    using Base::executor_;
    using Base::layout;

  public:
    CudaBackend(Program& program, const std::shared_ptr<Queue>& queue)
        : Base(program, 1, queue),
          stream_(executor_.stream),
          halo_stream_(queue->card),
          reflector_(reflector_for<Stored>(layout().options)),
          halo_(program.halo) {
        for (Stage& stage : program.stages) {
            const bool reflects = stage.pass == Pass::update && reflector_ != nullptr;
            const Roles roles = assign_roles(program, stage, reflects);
            stages_.emplace_back(stage, roles, program, stream_);
            if (halo_ == nullptr) choose_block(stages_.back());
        }
        if (layout().has_sponge()) {
            Stage layer;
            layer.pass = Pass::sponge;
            sponge_.emplace(layer, assign_roles(program, layer, false), program, stream_);
        }
        Base::clear();
    }

    void filter(Pass pass, int parity, const Filtering<double>& filtering) override {
        const Parameters<Stored> parameters = for_filter(block_.parameters[parity], filtering);
        stream_.launch(sweep_for<Stored>(layout().options, pass), layout().cells, largest_block,
                       parameters, stages_[0].cells());
    }

    std::unique_ptr<Backend> make_sibling(Program program) override {
        return std::make_unique<CudaBackend>(program, executor_.queue);
    }

    void derive(int parity) override {
        for (int pass = 0; pass < 2; ++pass) run_stages(1 - parity, 0, 1, true);
    }

    void complete(std::int64_t step, std::span<const double> inputs) override {
        const int parity = static_cast<int>(step % 2 != 0);
        number_steps(step, 1);
        Base::upload_inputs(inputs);
        if (reflector_ != nullptr)
            stream_.launch(reflector_, layout().cells, largest_block, block_.parameters[parity],
                           stages_[0].cells());
        run_stages(parity, 0, 0, false);
    }

  private:
    void number_steps(std::int64_t first, int count) {
        if constexpr (is_half<Stored>) {
            std::array<std::uint32_t, Batch::limit> numbers{};
            std::iota(numbers.begin(), numbers.end(), static_cast<std::uint32_t>(first));
            executor_.upload(steps_.get(), numbers.data(), count);
        }
    }

    /// A graph freezes all of these. It is built the second time that they come.
    void take_steps(const Batch& batch) override {
        number_steps(batch.first_step, batch.steps());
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
            if (sponge_)
                stream_.launch(sponge_->sweep, layout().cells, largest_block,
                               block_.parameters[parity],
                               sponge_->cells(nullptr, steps_.get() + step));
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

    void sweep(const BoundStage<Stored>& stage, int parity, int row, std::int64_t items,
               const std::uint32_t* chunks) const {
        stream_.launch(stage.sweep, items, stage.block,
                       block_.parameters[parity_of(stage.pass, parity)],
                       stage.cells(chunks, steps_.get() + row));
    }

    void choose_block(BoundStage<Stored>& stage) const {
        sweep(stage, 0, 0, layout().cells, nullptr);  // the first launch also loads the kernel
        std::pair<double, int> best{std::numeric_limits<double>::max(), largest_block};
        for (const int block : {64, 128, largest_block}) {
            stage.block = block;
            const auto two_steps = [&] {
                for (const int parity : {0, 1}) sweep(stage, parity, 0, layout().cells, nullptr);
            };
            best = std::min(best, {stream_.seconds_for(two_steps), block});
        }
        stage.block = best.second;
    }

    void run_stages(int parity, int row, int first, bool with_update) {
        for (int n = first; n < std::ssize(stages_); ++n) {
            const BoundStage<Stored>& stage = stages_[n];
            const bool sweeps = n > 0 || with_update;
            if (halo_ != nullptr) {
                sweep_and_exchange(n, parity, row, sweeps);
            } else if (sweeps) {
                sweep(stage, parity, row, layout().cells, nullptr);
            }
            if (n == 0 && with_update) {
                for (const auto* source : Base::timed_sources_)
                    executor_.for_each_run(block_.cells.count(), Base::fill_source(*source, row));
            }
            stage.links.apply(stream_, block_.values.get(), Base::inputs_of(row), parity,
                              steps_.get() + row);
        }
    }

    /// The messages, and their copies through the host, travel while the device sweeps the
    /// interior.
    void sweep_and_exchange(int n, int parity, int row, bool sweeps) {
        const BoundStage<Stored>& stage = stages_[n];
        Stored* send = block_.values.get() + stage.send.begin;
        Stored* receive = block_.values.get() + stage.receive.begin;
        Stored* staged = stage.staging.get();
        if (sweeps) sweep(stage, parity, row, stage.edge_chunks * stage.block, stage.chunks.get());
        stage.pack.apply(stream_, block_.values.get(), nullptr, parity, steps_.get() + row);
        stream_.record(packed_);
        if (sweeps)
            sweep(stage, parity, row, stage.inner_chunks * stage.block,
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
    Sweep<Stored> reflector_;
    DeviceArray<std::uint32_t> steps_ = executor_.template allocate<std::uint32_t>(Batch::limit);
    Event packed_ = Stream::make_event();
    Event arrived_ = Stream::make_event();
    std::vector<BoundStage<Stored>> stages_;
    std::optional<BoundStage<Stored>> sponge_;
    std::map<GraphKey, Graph> graphs_;
    Halo* halo_;
};

}  // namespace

std::unique_ptr<Backend> make_backend(Program program, int card) {
    const auto queue = std::make_shared<Queue>(
        card, std::clamp<std::size_t>(program.layout.cells * 32, 1 << 20, 1 << 25));
    return with_stored(program.layout.options.precision,
                       [&]<class Stored>(Stored) -> std::unique_ptr<Backend> {
                           return std::make_unique<CudaBackend<Stored>>(program, queue);
                       });
}

}  // namespace lbm::cuda
