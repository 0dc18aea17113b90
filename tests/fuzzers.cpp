// libFuzzer's entry to the three readers. Anything but a clean refusal is a fault.
#include <sys/mman.h>
#include <unistd.h>

#include "host/base/checksum.hpp"
#include "host/base/errors.hpp"
#include "host/base/file.hpp"
#include "host/solver/checkpoint.hpp"

namespace {

using namespace lbm;

/// Half of the inputs get a true length and checksum, or none would reach the header's parser.
void read_checkpoint(std::string bytes) {
    std::array<std::uint64_t, 6> preamble{};
    if (bytes.size() >= sizeof preamble && bytes.size() % 2 == 0) {
        bytes.copy(reinterpret_cast<char*>(preamble.data()), sizeof preamble);
        const std::string_view header = std::string_view(bytes).substr(
            sizeof preamble + std::min<std::uint64_t>(preamble[2], bytes.size() - sizeof preamble));
        preamble[3] = header.size();
        preamble[5] = checksum(header);
        std::copy_n(reinterpret_cast<const char*>(preamble.data()), sizeof preamble, bytes.begin());
    }
    static const int memory = memfd_create("checkpoint", 0);
    static const Path file = "/proc/self/fd/" + std::to_string(memory);
    std::filesystem::resize_file(file, 0);
    File(file, File::writing).write(0, bytes);
    const Checkpoint checkpoint(file);
    static const Plan plan(read_case(Document::read("tests/data/format_1/case.json")), {});
    checkpoint.require_same(plan.setup);
    Solver solver(plan, {});
    checkpoint.load(solver);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    static const std::string reader = std::getenv("LBM_FUZZ_READER");
    try {
        const std::string bytes(data, size);
        if (reader == "case")
            read_case(Document(decode_text(bytes, "case"), "cases/paper/case.json"));
        if (reader == "table")
            parse_table(decode_text(bytes, "table"), "table").interpolate(0, 0.5, 1);
        if (reader == "checkpoint") read_checkpoint(bytes);
    } catch (const InputError&) {
        return 0;
    }
    return 0;
}
