// The whole of what the host knows about a device. Templates stop here.
#pragma once

#include <memory>
#include <span>
#include <stdexcept>

#include "kernels/device/extremes.hpp"
#include "kernels/device/layout.hpp"
#include "kernels/device/links.hpp"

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
};

/// A sweep over all cells, then the links that mend its edges.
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
    Constants<double> constants{};
    std::vector<Stage> stages;
    std::vector<std::uint8_t> fluid;  ///< per cell of the layout
    std::int64_t values = 0;          ///< slots, halo buffers included
    int inputs = 0;                   ///< columns in the table of values that change with time
    std::array<bool, 3> periodic{};   ///< links wrap round this axis
    std::array<bool, 3> split{};      ///< links cross to another rank along it
    Halo* halo = nullptr;
};

class Backend {
  public:
    virtual ~Backend() = default;

    /// `inputs` has one row per step. A device may return before it has finished.
    virtual void advance(int parity, int steps, std::span<const double> inputs) = 0;
    /// One pass of a filter, just before a step of this parity.
    virtual void filter(Pass pass, int parity, const Filtering<double>& filtering) = 0;
    /// Runs the stages after the first, which derive arrays from freshly written populations.
    virtual void derive(int parity) = 0;
    /// Ends a step whose populations were written as they left their cells: links, then `derive`.
    virtual void complete(int parity, std::span<const double> inputs) = 0;
    virtual void wait() = 0;

    virtual void set_constants(const Constants<double>& constants) = 0;
    virtual void write(std::int64_t slot, std::span<const double> values) = 0;
    virtual void read(std::int64_t slot, std::span<double> values) = 0;
    virtual void gather(std::span<const std::int64_t> slots, std::span<double> values) = 0;

    /// The fields of whole cache lines of cells, at most `observe_limit` of them.
    virtual void observe(int parity, Range cells, const FieldPointers<double>& fields) = 0;
    /// With `compare`, measures the change since the last such survey and remembers this state.
    virtual FieldExtremes survey(int parity, bool compare) = 0;
    /// The cells in each of the pieces that a survey looks at in turn.
    virtual std::int64_t survey_piece() const = 0;
    /// Frees the remembered state.
    virtual void forget() = 0;

    static constexpr std::int64_t observe_limit = 1 << 18;
};

}  // namespace lbm
