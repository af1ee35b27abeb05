#include "halo.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace perpend::petsc {
namespace {

void append_run(std::vector<PetscSFNode>& nodes, PetscSFNode on_rank, PetscInt first, PetscInt count) {
  for (on_rank.index = first; on_rank.index < first + count; ++on_rank.index) nodes.push_back(on_rank);
}

template <class Value>
Array<PetscInt> global_columns(const Rows<Value>& rows, int count, const Numbering& numbering) {
  Array<PetscInt> global(count);
  for (int k = 0; k < count; ++k) global[k] = numbering.global(rows.column[k]);
  return global;
}

}  // namespace

Numbering::Numbering(MPI_Comm comm, PetscInt own) : comm_(comm), own_(checked_entry_count(own)) {
  int ranks = 0;
  mpi_ok(MPI_Comm_size(comm, &ranks));
  mpi_ok(MPI_Comm_rank(comm, &rank_));
  ranges_.assign(ranks + 1, 0);
  mpi_ok(MPI_Allgather(&own, 1, MPIU_INT, ranges_.data() + 1, 1, MPIU_INT, comm));
  std::partial_sum(ranges_.begin(), ranges_.end(), ranges_.begin());
  first_ = ranges_[rank_];
}

int Numbering::ghost(PetscInt global) {
  const auto [place, is_new] = places_.try_emplace(global, extent());
  if (is_new) ghosts_.push_back(global);
  return place->second;
}

PetscSFNode Numbering::home(int local) const {
  const auto range = std::ranges::upper_bound(ranges_, global(local)) - 1;
  PetscSFNode node{};
  node.rank = static_cast<int>(range - ranges_.begin());
  node.index = global(local) - *range;
  return node;
}

Exchange::Exchange(MPI_Comm comm, int roots, std::vector<PetscSFNode> root_of_each_leaf) {
  ok(PetscSFCreate(comm, forest_.receive()));
  ok(PetscSFSetGraph(forest_, roots, static_cast<PetscInt>(root_of_each_leaf.size()), nullptr, PETSC_COPY_VALUES,
                     root_of_each_leaf.data(), PETSC_COPY_VALUES));
  ok(PetscSFSetUp(forest_));
}

void Exchange::fetch_and_add(const PetscInt* leaves, PetscInt* roots, PetscInt* before) const {
  ok(PetscSFFetchAndOpBegin(forest_, MPIU_INT, roots, leaves, before, MPI_SUM));
  ok(PetscSFFetchAndOpEnd(forest_, MPIU_INT, roots, leaves, before, MPI_SUM));
}

Halo::Halo(Numbering numbering) : numbering_(std::move(numbering)) {
  std::vector<PetscSFNode> homes;
  for (int i = numbering_.own(); i < numbering_.extent(); ++i) homes.push_back(numbering_.home(i));
  exchange_ = Exchange(numbering_.comm(), numbering_.own(), std::move(homes));
}

template <class Value>
void append_ghost_rows(const Halo& halo, Rows<Value>& rows, Numbering& columns) {
  const Numbering& numbering = halo.numbering();
  const int ghosts = numbering.extent() - numbering.own();
  const int own_entries = rows.entries();
  const Array<PetscInt> start(rows.start.begin(), rows.start.end());
  Array<PetscInt> first(ghosts);
  Array<PetscInt> last(ghosts);
  halo.exchange().fetch(start.data(), first.data());
  halo.exchange().fetch(start.data() + 1, last.data());
  std::vector<PetscSFNode> sources;
  for (int k = 0; k < ghosts; ++k) {
    append_run(sources, numbering.home(numbering.own() + k), first[k], last[k] - first[k]);
    rows.start.push_back(checked_entry_count(own_entries + sources.size()));
  }
  Array<PetscInt> fetched(sources.size());
  const Exchange entries(numbering.comm(), own_entries, std::move(sources));
  entries.fetch(global_columns(rows, own_entries, columns).data(), fetched.data());
  rows.pad();
  std::ranges::transform(fetched, rows.column.begin() + own_entries, [&](PetscInt j) { return columns.local(j); });
  entries.fetch(rows.value.data(), rows.value.data() + own_entries);
}

template void append_ghost_rows(const Halo&, Rows<float>&, Numbering&);
template void append_ghost_rows(const Halo&, Rows<double>&, Numbering&);

Exchange deliver_rows(const Rows<double>& sent, Rows<double>& received, Numbering& numbering) {
  const int own = numbering.own();
  std::vector<PetscSFNode> homes(sent.size());
  Array<PetscInt> length(sent.size());
  for (int k = 0; k < sent.size(); ++k) {
    homes[k] = numbering.home(own + k);
    length[k] = sent.start[k + 1] - sent.start[k];
  }
  const Exchange rows(numbering.comm(), own, homes);
  Array<PetscInt> start(own + 1, 0);
  Array<PetscInt> offset(sent.size());
  Array<PetscInt> row_start(sent.size());
  rows.fetch_and_add(length.data(), start.data() + 1, offset.data());
  std::partial_sum(start.begin(), start.end(), start.begin());
  rows.fetch(start.data(), row_start.data());

  std::vector<PetscSFNode> targets;
  for (int k = 0; k < sent.size(); ++k) append_run(targets, homes[k], row_start[k] + offset[k], length[k]);
  Exchange entries(numbering.comm(), checked_entry_count(start.back()), std::move(targets));
  Array<PetscInt> arrived(start.back());
  entries.combine(global_columns(sent, sent.entries(), numbering).data(), arrived.data(), MPI_REPLACE);
  received = {Array<int>(start.begin(), start.end()), {}, {}};
  received.pad();
  for (std::size_t k = 0; k < arrived.size(); ++k) received.column[k] = numbering.local(arrived[k]);
  return entries;
}

}  // namespace perpend::petsc
