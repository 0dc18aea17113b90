// With PTXRUN_CUDA_AWARE_MPI set, MPI takes the simulated card's memory. Like a real one it knows
// nothing of streams, so a message that is sent too soon is wrong.
#include <mpi.h>

#include <cstdlib>
#include <list>

#include "tests/ptxrun/memory.hpp"

namespace {

struct Message {
    std::vector<char> bytes;
    void* destination;  ///< on the card, or null for a message that leaves
};

std::list<Message> messages;

bool is_cuda_aware() {
    return std::getenv("PTXRUN_CUDA_AWARE_MPI") != nullptr;
}

/// Halos are sent as bytes.
char* stand_in(int bytes, void* destination) {
    return messages.emplace_back(Message{std::vector<char>(bytes), destination}).bytes.data();
}

}  // namespace

extern "C" {

int MPIX_Query_cuda_support() {
    return is_cuda_aware() ? 1 : 0;
}

int MPI_Isend(const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
              MPI_Request* request) {
    if (is_cuda_aware() && ptxrun::on_device(buf)) {
        char* copy = stand_in(count, nullptr);
        ptxrun::copy(copy, buf, count);
        buf = copy;
    }
    return PMPI_Isend(buf, count, datatype, dest, tag, comm, request);
}

int MPI_Irecv(void* buf, int count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm,
              MPI_Request* request) {
    if (is_cuda_aware() && ptxrun::on_device(buf)) buf = stand_in(count, buf);
    return PMPI_Irecv(buf, count, datatype, source, tag, comm, request);
}

int MPI_Waitall(int count, MPI_Request* array_of_requests, MPI_Status* array_of_statuses) {
    const int status = PMPI_Waitall(count, array_of_requests, array_of_statuses);
    for (const Message& message : messages) {
        if (message.destination != nullptr)
            ptxrun::copy(message.destination, message.bytes.data(), message.bytes.size());
    }
    messages.clear();
    return status;
}

}  // extern "C"
