#include "host/solver/observed_cells.hpp"

namespace lbm {

ObservedCells::ObservedCells(const Solver& solver) : solver_(solver) {
    for (int field = 0; field < field_count; ++field) {
        if (solver.layout.options.has(field)) places_[field] = field_total_++;
    }
}

void ObservedCells::add_page(std::int64_t flat) {
    pages_.resize(solver_.layout.cells / page + 1);
    numbers_.resize(numbers_.size() + page);
    pages_[flat / page] = static_cast<std::uint32_t>(numbers_.size() / page);
}

std::array<Column, 2> ObservedCells::add_to(Routine& routine) {
    std::vector<std::vector<Index3>> wanted(ranks::count());
    std::vector<std::vector<std::uint32_t>> arrivals(ranks::count());
    for (const auto& [cell, number] : remote_) {
        const int owner = solver_.plan.partition.owner(cell);
        wanted[owner].push_back(cell);
        arrivals[owner].push_back(number);
    }
    const Column own = routine.columns;
    SparseRows sent;
    std::vector<std::size_t> lengths;
    for (const std::vector<Index3>& asked : ranks::exchange(wanted)) {
        lengths.push_back(asked.size() * field_total_);
        for (const Index3& cell : asked) {
            for (std::uint32_t k = 0; k < field_total_; ++k) {
                sent.add(own + own_number(cell) * field_total_ + k, 1);
                sent.end_row();
            }
        }
    }
    routine.allot(std::size_t{own_count_} * field_total_);
    for (std::size_t k = 0; k < pages_.size(); ++k) {
        for (std::int64_t within = 0; within < page && pages_[k] != 0; ++within) {
            const std::uint32_t entry = numbers_[(pages_[k] - 1) * page + within];
            if (entry == 0) continue;
            routine.observed_cells.push_back(static_cast<std::uint32_t>(k * page + within));
            routine.observed_columns.push_back(own + (entry - 1) * field_total_);
        }
    }
    if (ranks::maximum(static_cast<double>(remote_.size())) == 0) return {own, 0};

    const auto carry = [lengths, arrivals, fields = field_total_](std::span<const double> send,
                                                                  std::span<double> receive) {
        std::vector<std::vector<double>> outgoing;
        for (const std::size_t length : lengths) {
            outgoing.emplace_back(send.begin(), send.begin() + static_cast<std::ptrdiff_t>(length));
            send = send.subspan(length);
        }
        const auto incoming = ranks::exchange(outgoing);
        for (std::size_t rank = 0; rank < incoming.size(); ++rank) {
            for (std::size_t k = 0; k < arrivals[rank].size(); ++k)
                std::copy_n(&incoming[rank][k * fields], fields,
                            &receive[std::size_t{arrivals[rank][k]} * fields]);
        }
    };
    const Columns send = routine.allot(sent.size());
    const Columns receive = routine.allot(remote_.size() * field_total_);
    routine.operations.emplace_back(Combine{std::move(sent), send.first});
    routine.operations.emplace_back(Exchange{send, receive, carry});
    return {own, receive.first};
}

}  // namespace lbm
