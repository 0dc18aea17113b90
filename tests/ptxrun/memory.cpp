#include "tests/ptxrun/memory.hpp"

#include <cstring>

#include "tests/ptxrun/report.hpp"

namespace ptxrun {
namespace {

// Never destroyed, as the program's own statics may free memory after it.
auto& allocations = *new std::vector<std::unique_ptr<Memory>>(global_space);
u64 bytes_in_use = 0;

u64 number_of(u64 address) {
    return (address - address_of(0)) >> offset_bits;
}

}  // namespace

u64 allocate(u64 size) {
    allocations.push_back(std::make_unique<Memory>(size));
    bytes_in_use += size;
    return address_of(allocations.size() - 1);
}

void release(u64 address) {
    u64 offset = address;
    bytes_in_use -= locate(offset, 0).bytes.size();
    if (offset != 0) throw Error("frees the inside of an allocation");
    allocations[number_of(address)].reset();
}

u64 allocated_bytes() {
    return bytes_in_use;
}

Memory& renew(Space space, u64 size) {
    return *(allocations[space] = std::make_unique<Memory>(size));
}

Memory& locate(u64& address, u64 size) {
    const u64 n = number_of(address);
    if (n >= allocations.size() || !allocations[n]) throw Error("address in no live allocation");
    address -= address_of(n);
    if (address + size > allocations[n]->bytes.size()) throw Error("out of bounds");
    return *allocations[n];
}

void copy(void* to, const void* from, u64 size) {
    auto source = std::bit_cast<u64>(from);
    auto target = std::bit_cast<u64>(to);
    const Memory* in = on_device(from) ? &locate(source, size) : nullptr;
    Memory* out = on_device(to) ? &locate(target, size) : nullptr;
    std::memmove(out ? &out->bytes[target] : to, in ? &in->bytes[source] : from, size);
    if (in && out) std::memmove(&out->defined[target], &in->defined[source], size);
    if (out && !in) std::memset(&out->defined[target], 1, size);
    if (in && !out && std::memchr(&in->defined[source], 0, size) != nullptr)
        complain("uninitialised device memory is copied to the host");
}

void fill(void* to, int byte, u64 size) {
    auto at = std::bit_cast<u64>(to);
    Memory& memory = locate(at, size);
    std::memset(&memory.bytes[at], byte, size);
    std::memset(&memory.defined[at], 1, size);
}

}  // namespace ptxrun
