// The whole of what the host knows about a device. Templates stop here.
#pragma once

#include <bit>
#include <memory>
#include <span>
#include <stdexcept>

#include "kernels/device/extremes.hpp"
#include "kernels/device/grid_level.hpp"
#include "kernels/device/layout.hpp"
#include "kernels/device/links.hpp"
#include "kernels/device/routine.hpp"
#include "kernels/device/start.hpp"

namespace lbm {

/// The machine failed: memory, disk or device.
struct MachineError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct Range {
    std::int64_t begin = 0;
    std::int64_t end = 0;

    std::int64_t size() const { return end - begin; }
    bool empty() const { return end <= begin; }
    bool holds(std::int64_t k) const { return k >= begin && k < end; }
};

/// A sweep over the cells of its media, then the links that mend its edges.
struct Stage {
    Pass pass = Pass::update;
    LinkList links;
    int reach = 1;  ///< how many cells apart the ends of a link can be, wrap aside
    LinkList pack;  ///< copies what other ranks need into `send`
    Range send;     ///< slots
    Range receive;
};

/// Carries a stage's buffers between ranks.
class Halo {
  public:
    virtual ~Halo() = default;
    virtual void start(int stage, const void* send, void* receive) = 0;
    virtual void finish() = 0;
    virtual bool takes_device_memory() const = 0;
};

struct Program {
    Layout layout;
    Index3 origin{};  ///< the block's first cell in the whole grid
    Constants<double> constants{};
    std::vector<Stage> stages;
    std::vector<Medium> media;                 ///< per cell of the block
    std::array<std::vector<double>, 3> nodes;  ///< m: the block's on each axis, and the two beyond
    std::vector<std::pair<Auxiliary, CellFormula>> sources;
    std::int64_t values = 0;         ///< slots, halo buffers included
    int inputs = 0;                  ///< columns in the table of values that change with time
    std::array<bool, 3> periodic{};  ///< links wrap round this axis
    std::array<bool, 3> split{};     ///< links cross to another rank along it
    std::array<Range, 3> core{};     ///< of the block along each axis, where there is no sponge
    Halo* halo = nullptr;
};

/// A formula or a routine in a device's memory. It must not outlive its back end.
struct Loaded {
    virtual ~Loaded() = default;
};

/// Steps that a device takes without the host.
struct Batch {
    /// Even, and a multiple of the depth of any tile.
    static constexpr int limit = 24;

    int parity = 0;
    std::span<const double> times;   ///< s, after each step
    std::span<const double> inputs;  ///< a row for each step
    const Loaded* routine = nullptr;
    std::uint32_t readings = 0;   ///< a bit for each step that the routine follows
    double* results = nullptr;    ///< of one reading after another
    bool adds_defect = false;     ///< after each step, on a coarse level of multigrid
    std::int64_t first_step = 0;  ///< salts the rounding of half precision

    int steps() const { return static_cast<int>(times.size()); }
    bool reads_after(int step) const { return (readings >> step & 1) != 0; }
    int readings_before(int step) const { return std::popcount(readings & ((1U << step) - 1)); }
};

/// The fields as they are, their means over time, or their root-mean-square departures from those.
enum class View : std::uint8_t { now, mean, rms };

/// The state between two steps.
struct Moment {
    int parity = 0;  ///< of the next step
    double time = 0;
    bool is_start = false;
    View view = View::now;
};

/// Every call queues its work and may return at once, with its arguments free to change. What it
/// writes for the host is there after the next `wait`.
class Backend {
  public:
    virtual ~Backend() = default;

    /// Returns the earliest time at which a source or the start was not finite, or infinity.
    virtual double wait() = 0;

    virtual void advance(const Batch& batch) = 0;
    /// One pass of a filter, just before a step of this parity.
    virtual void filter(Pass pass, int parity, const Filtering<double>& filtering) = 0;
    /// Runs the stages after the first, which derive arrays from freshly written populations.
    /// It runs them twice, so that the phase of the step before is the present one too.
    virtual void derive(int parity) = 0;
    /// Ends a step whose populations were written as they left their cells: links, then each later
    /// stage once.
    virtual void complete(std::int64_t step, std::span<const double> inputs) = 0;

    /// Sets every slot to zero.
    virtual void clear() = 0;
    virtual void write_sources(double time) = 0;
    /// Waits.
    virtual void start(const Start& start) = 0;
    /// Adds momentum over c along each axis, and temperature, by formulas. Any may be null.
    virtual void disturb(int parity, const std::array<const Loaded*, field_count>& formulas) = 0;

    /// An array of the layout over a box of the block, with x fastest and in the run's precision.
    virtual void write(std::int64_t array, const Index3& begin, const Index3& end,
                       const void* values) = 0;
    /// Likewise, with zero in the cells of other media.
    virtual void read(std::int64_t array, Media media, const Index3& begin, const Index3& end,
                      void* values) = 0;
    /// The slots that follow the arrays. Reading them waits.
    virtual void write_corrections(std::span<const double> values) = 0;
    virtual void read_corrections(std::span<double> values) = 0;

    /// The fields over a box of the block, cell after cell and in the run's precision.
    virtual void observe(const Moment& now, const Index3& begin, const Index3& end,
                         void* values) = 0;

    virtual std::unique_ptr<Loaded> load(const CellFormula& formula) = 0;
    /// Up to three formulas over the whole block, cell after cell and in the run's precision.
    virtual void evaluate(const Moment& now, std::span<const Loaded* const> formulas,
                          void* values) = 0;
    virtual void find_extremes(const Moment& now, const Loaded& formula, Media media,
                               Extremes& found) = 0;

    virtual std::unique_ptr<Loaded> load(const Routine& routine) = 0;
    virtual void run(const Moment& now, const Loaded& routine, double* results) = 0;

    /// Adds the fields to their means over time, as the sample of this number. The first is 1.
    virtual void add_to_means(int parity, std::int64_t sample) = 0;
    /// A run of the block's cells in one of the means' arrays, in the run's precision. Each field
    /// has its mean, and after all those its variance.
    virtual void read_means(int array, Range cells, void* values) = 0;
    virtual void write_means(int array, Range cells, const void* values) = 0;

    /// Keeps the velocities for the formulas that use their gradient.
    virtual void keep_velocities(int parity) = 0;
    /// Adds those of a box within two cells of the block, cell after cell. NaN is no fluid.
    virtual void keep_velocities(const Index3& begin, const Index3& end,
                                 std::span<const double> values) = 0;

    /// Makes room to remember the fields, and this many states for mixing. Zero fields frees it.
    virtual void reserve(bool fields, int states) = 0;
    /// With `compare`, measures the change since the last such survey and remembers these fields.
    virtual void survey(int parity, bool compare, FieldExtremes& found) = 0;

    /// After a comparing survey, keeps the state, and as its residual the fields' change times
    /// their weights. Unless `place` is -1, their differences from the last kept ones go there.
    /// For each of the first `count` places, `products` gets the dot products of its residual's
    /// difference with the newest one and with the residual. The residual's own square follows.
    virtual void keep_state(const std::array<double, field_count>& weights, int place, int count,
                            double* products) = 0;
    /// Sets the state to the kept one, less these shares of the differences.
    virtual void mix_states(std::span<const double> shares) = 0;

    /// For a coarser level, on the same device and in the same queue.
    virtual std::unique_ptr<Backend> make_sibling(Program program) = 0;
    /// It remembers fields in the room of `reserve`, which must not be called while it lives.
    virtual std::unique_ptr<GridLevel> make_level(bool coarse) = 0;

    /// That the host has spent in routines and surveys, which on a GPU is only the time to queue
    /// them.
    virtual double measuring_seconds() const = 0;
};

}  // namespace lbm
