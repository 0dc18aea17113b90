#include "kernels/cpu/memory.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>

namespace lbm::cpu {

#ifdef __SANITIZE_ADDRESS__  // it sees overruns only of what comes from the heap

void* map_pages(std::size_t bytes) {
    void* start = nullptr;
    return posix_memalign(&start, 4096, bytes) == 0 ? std::memset(start, 0, bytes) : nullptr;
}

void unmap_pages(void* start, std::size_t /*bytes*/) {
    std::free(start);
}

#else

void* map_pages(std::size_t bytes) {
    void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED) return nullptr;
    madvise(start, bytes, MADV_HUGEPAGE);  // dozens of streams overwhelm the TLB otherwise
    return start;
}

void unmap_pages(void* start, std::size_t bytes) {
    munmap(start, bytes);
}

#endif

}  // namespace lbm::cpu
