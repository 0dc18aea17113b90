#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/transform_reduce.h>

#include "kernels/cuda/cuda.hpp"
#include "kernels/cuda/sweeps.cuh"
#include "kernels/cuda/transfers.cuh"
#include "kernels/device/binding.hpp"

namespace lbm::cuda {
namespace {

/// Even, because a graph freezes the slots of the parity that it starts with.
constexpr int batch_steps = 24;
/// Above this many cells a sweep outlasts its launch, and a graph gains nothing.
constexpr std::int64_t graph_cell_limit = 1 << 22;

template <class Real>
__global__ void apply_links(const Link* links, std::uint32_t count,
                            const LinkContext<Real> context) {
    const std::uint32_t k = thread_index();
    if (k < count) apply_link(links[k], context);
}

template <class Real>
__global__ void gather_slots(const Real* values, const std::int64_t* slots, std::uint32_t count,
                             Real* gathered) {
    const std::uint32_t k = thread_index();
    if (k < count) gathered[k] = values[slots[k]];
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
class CudaBackend final : public Backend {
  public:
    CudaBackend(const Program& program, int card)
        : layout_(program.layout),
          stream_(card),
          halo_stream_(card),
          transfers_(stream_, observe_limit),
          values_(allocate<Real>(program.values)),
          scratch_(allocate<Real>(field_count * piece_)),
          slots_(allocate<std::int64_t>(piece_)),
          inputs_(allocate<Real>(std::size_t{batch_steps} * program.inputs)),
          fluid_(stream_.upload(program.fluid)),
          parameters_(bind(layout_, program.constants, values_.get())),
          observe_(observer_for<Real>(layout_.options)),
          input_columns_(program.inputs),
          halo_(program.halo) {
        stream_.clear(values_.get(), program.values);
        for (const Stage& stage : program.stages) {
            stages_.emplace_back(stage, program, stream_);
            if (halo_ == nullptr) choose_block(stages_.back());
        }
        stream_.clear(values_.get(), program.values);
    }

    void advance(int parity, int steps, std::span<const double> inputs) override {
        for (int done = 0; done < steps; done += batch_steps) {
            const int count = std::min(batch_steps, steps - done);
            transfers_.upload(inputs_.get(),
                              inputs.subspan(done * input_columns_, count * input_columns_));
            const auto take_steps = [&] {
                for (int step = 0; step < count; ++step)
                    run_stages((parity + step) % 2, step, 0, true);
            };
            if (count < batch_steps || halo_ != nullptr || layout_.cells > graph_cell_limit) {
                take_steps();
                continue;
            }
            if (!graphs_[parity]) graphs_[parity] = stream_.capture(take_steps);
            stream_.launch(graphs_[parity]);
        }
    }

    void filter(Pass pass, int parity, const Filtering<double>& filtering) override {
        const Parameters<Real> parameters = for_filter(parameters_[parity], filtering);
        stream_.launch(sweep_for<Real>(layout_.options, pass), layout_.cells, largest_block,
                       parameters, static_cast<std::uint32_t>(layout_.cells), nullptr);
    }

    void derive(int parity) override { run_stages(1 - parity, 0, 1, true); }

    void complete(int parity, std::span<const double> inputs) override {
        transfers_.upload(inputs_.get(), inputs);
        run_stages(parity, 0, 0, false);
    }

    void wait() override { stream_.wait(); }

    void set_constants(const Constants<double>& constants) override {
        parameters_ = bind(layout_, constants, values_.get());
        graphs_ = {};
    }

    void write(std::int64_t slot, std::span<const double> values) override {
        transfers_.upload(values_.get() + slot, values);
    }
    void read(std::int64_t slot, std::span<double> values) override {
        transfers_.download(values, values_.get() + slot);
    }

    void gather(std::span<const std::int64_t> slots, std::span<double> values) override {
        for (std::int64_t done = 0; done < std::ssize(slots); done += piece_) {
            const auto count =
                static_cast<std::uint32_t>(std::min(piece_, std::ssize(slots) - done));
            stream_.copy(slots_.get(), slots.data() + done, count, cudaMemcpyHostToDevice);
            stream_.launch(gather_slots<Real>, count, 128, values_.get(), slots_.get(), count,
                           scratch_.get());
            transfers_.download(values.subspan(done, count), scratch_.get());
        }
    }

    void observe(int parity, Range cells, const FieldPointers<double>& fields) override {
        const auto seen = observe_piece(parity, cells);
        for (int f = 0; f < field_count; ++f) {
            if (seen[f] != nullptr)
                transfers_.download(std::span(fields[f], cells.size()), seen[f]);
        }
    }

    FieldExtremes survey(int parity, bool compare) override {
        if (compare && !remembered_) {
            remembered_ = allocate<Real>(count_fields(layout_.options) * layout_.cells);
            stream_.clear(remembered_.get(), count_fields(layout_.options) * layout_.cells);
        }
        const auto before =
            divide(layout_.options, compare ? remembered_.get() : nullptr, layout_.cells);
        FieldExtremes all;
        for (std::int64_t begin = 0; begin < layout_.cells; begin += piece_) {
            const Range piece{begin, std::min(begin + piece_, layout_.cells)};
            const auto now = observe_piece(parity, piece);
            for (int f = 0; f < field_count; ++f) {
                if (now[f] == nullptr) continue;
                Real* remembered = compare ? before[f] + begin : now[f];
                all.add(layout_.options, f,
                        reduce({now[f], remembered, fluid_.get() + begin}, piece.size()), begin);
                if (compare)
                    stream_.copy(remembered, now[f], piece.size(), cudaMemcpyDeviceToDevice);
            }
        }
        return all;
    }

    std::int64_t survey_piece() const override { return piece_; }
    void forget() override { remembered_.reset(); }

  private:
    void sweep(const BoundStage<Real>& stage, int parity, std::int64_t items,
               const std::uint32_t* chunks) const {
        stream_.launch(stage.sweep, items, stage.block, parameters_[parity_of(stage.pass, parity)],
                       static_cast<std::uint32_t>(layout_.cells), chunks);
    }

    void choose_block(BoundStage<Real>& stage) const {
        sweep(stage, 0, layout_.cells, nullptr);  // the first launch also loads the kernel
        std::pair<double, int> best{std::numeric_limits<double>::max(), largest_block};
        for (const int block : {64, 128, largest_block}) {
            stage.block = block;
            const auto two_steps = [&] {
                for (const int parity : {0, 1}) sweep(stage, parity, layout_.cells, nullptr);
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
                sweep(stage, parity, layout_.cells, nullptr);
            }
            stage.links.apply(stream_, values_.get(), inputs_.get() + row * input_columns_, parity);
        }
    }

    /// The messages, and their copies through the host, travel while the device sweeps the
    /// interior.
    void sweep_and_exchange(int n, int parity, bool sweeps) {
        const BoundStage<Real>& stage = stages_[n];
        Real* send = values_.get() + stage.send.begin;
        Real* receive = values_.get() + stage.receive.begin;
        Real* staged = stage.staging.get();
        if (sweeps) sweep(stage, parity, stage.edge_chunks * stage.block, stage.chunks.get());
        stage.pack.apply(stream_, values_.get(), nullptr, parity);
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

    FieldPointers<Real> observe_piece(int parity, Range cells) const {
        const auto fields = divide(layout_.options, scratch_.get(), piece_);
        stream_.launch(observe_, cells.size(), largest_block, parameters_[parity],
                       static_cast<std::uint32_t>(cells.begin),
                       static_cast<std::uint32_t>(cells.size()), fields);
        return fields;
    }

    Extremes<Real> reduce(const LookAtCell<Real>& look, std::int64_t count) const {
        const thrust::counting_iterator<std::uint32_t> first(0);
        try {
            return thrust::transform_reduce(thrust::cuda::par.on(stream_.get()), first,
                                            first + count, look, Extremes<Real>{}, MergeExtremes{});
        } catch (const std::exception& error) {
            throw MachineError(std::string("CUDA failed in a reduction: ") + error.what());
        }
    }

    Layout layout_;
    std::int64_t piece_ = std::min(observe_limit, layout_.cells);
    Stream stream_;
    Stream halo_stream_;
    Transfers<Real> transfers_;
    Event packed_ = Stream::make_event();
    Event arrived_ = Stream::make_event();
    DeviceArray<Real> values_;
    DeviceArray<Real> scratch_;
    DeviceArray<std::int64_t> slots_;
    DeviceArray<Real> inputs_;
    DeviceArray<Real> remembered_;
    DeviceArray<std::uint8_t> fluid_;
    std::array<Parameters<Real>, 2> parameters_;
    Observe<Real> observe_;
    std::vector<BoundStage<Real>> stages_;
    std::array<Graph, 2> graphs_;
    std::int64_t input_columns_;
    Halo* halo_;
};

}  // namespace

// NOLINTNEXTLINE(performance-unnecessary-value-param): taken over, so its host memory is freed
std::unique_ptr<Backend> make_backend(Program program, int card) {
    if (program.layout.options.precision == Precision::single)
        return std::make_unique<CudaBackend<float>>(program, card);
    return std::make_unique<CudaBackend<double>>(program, card);
}

}  // namespace lbm::cuda
