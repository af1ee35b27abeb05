// A rank's view of a level: its own unknowns, then the ghosts, which are those of other ranks that it touches. An array
// over a level has the ghosts' values at its end, so that a row's product is one loop.
#pragma once

#include <petscsf.h>

#include <unordered_map>
#include <vector>

#include "linear/multigrid/rows.hpp"
#include "objects.hpp"

namespace perpend::petsc {

class Numbering {
 public:
  /// Collective. There are no ghosts yet.
  Numbering(MPI_Comm comm, PetscInt own);

  [[nodiscard]] MPI_Comm comm() const { return comm_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int own() const { return own_; }
  /// With the ghosts.
  [[nodiscard]] int extent() const { return own_ + static_cast<int>(ghosts_.size()); }
  /// Over all ranks.
  [[nodiscard]] PetscInt total() const { return ranges_.back(); }

  /// An unknown of another rank that is met for the first time becomes the last ghost.
  int local(PetscInt global) {
    return first_ <= global && global < first_ + own_ ? static_cast<int>(global - first_) : ghost(global);
  }
  [[nodiscard]] PetscInt global(int local) const { return local < own_ ? first_ + local : ghosts_[local - own_]; }
  /// A ghost's rank, and its number there.
  [[nodiscard]] PetscSFNode home(int local) const;

 private:
  int ghost(PetscInt global);

  MPI_Comm comm_;
  int rank_ = 0;
  int own_;
  PetscInt first_ = 0;
  std::vector<PetscInt> ranges_;
  std::vector<PetscInt> ghosts_;
  std::unordered_map<PetscInt, int> places_;
};

/// For products with rows, which may read the first entry even of an array over no unknowns.
inline Array<double> make_array(int size) { return Array<double>(std::max(size, 1)); }

/// Ties each of this rank's leaves to a root on some rank. All calls are collective.
class Exchange {
 public:
  Exchange() = default;
  Exchange(MPI_Comm comm, int roots, std::vector<PetscSFNode> root_of_each_leaf);

  template <class T>
  void fetch(const T* roots, T* leaves) const {
    ok(PetscSFBcastBegin(forest_, type_of<T>(), roots, leaves, MPI_REPLACE));
    ok(PetscSFBcastEnd(forest_, type_of<T>(), roots, leaves, MPI_REPLACE));
  }
  template <class T>
  void combine(const T* leaves, T* roots, MPI_Op operation) const {
    ok(PetscSFReduceBegin(forest_, type_of<T>(), leaves, roots, operation));
    ok(PetscSFReduceEnd(forest_, type_of<T>(), leaves, roots, operation));
  }
  /// Adds each leaf to its root, and tells it what the root held just before.
  void fetch_and_add(const PetscInt* leaves, PetscInt* roots, PetscInt* before) const;

 private:
  template <class T>
  static MPI_Datatype type_of() {
    if constexpr (std::is_same_v<T, double>) return MPI_DOUBLE;
    if constexpr (std::is_same_v<T, float>) return MPI_FLOAT;
    if constexpr (std::is_same_v<T, PetscInt>) return MPIU_INT;
    static_assert(std::is_floating_point_v<T> || std::is_same_v<T, PetscInt> || std::is_same_v<T, std::uint8_t>);
    return MPI_UNSIGNED_CHAR;
  }

  Owned<PetscSF, PetscSFDestroy> forest_;
};

/// A numbering that is complete, and the exchange between its ghosts and their owners.
class Halo {
 public:
  explicit Halo(Numbering numbering);

  [[nodiscard]] const Numbering& numbering() const { return numbering_; }
  [[nodiscard]] const Exchange& exchange() const { return exchange_; }

  /// Brings the ghosts up to date.
  template <class T>
  void fetch(Array<T>& values) const {
    exchange_.fetch(values.data(), values.data() + numbering_.own());
  }
  /// Combines each own value with those of its ghosts on other ranks.
  void combine(Array<double>& values, MPI_Op operation) const {
    exchange_.combine(values.data() + numbering_.own(), values.data(), operation);
  }

 private:
  Numbering numbering_;
  Exchange exchange_;
};

/// Given the rows of the halo's own unknowns, appends those of its ghosts.
template <class Value>
void append_ghost_rows(const Halo& halo, Rows<Value>& rows, Numbering& columns);

/// Delivers rows of ghosts, the first of which are `sent`, to their owners. Each row of `received` gets the columns
/// that were sent to it, one rank's after another's. Returns the exchange that carries the values.
Exchange deliver_rows(const Rows<double>& sent, Rows<double>& received, Numbering& numbering);

}  // namespace perpend::petsc
