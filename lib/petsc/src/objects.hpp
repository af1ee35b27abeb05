// PETSc's objects with C++ lifetimes. Inside the plug-in an error is an exception; guarded() turns it back into a code.
#pragma once

#include <array>
#include <cstddef>
#include <exception>
#include <new>
#include <source_location>
#include <type_traits>
#include <utility>

#include "versions.hpp"

namespace perpend::petsc {

/// An error that has already been through PETSc's handler.
struct Failure : std::exception {
  explicit Failure(PetscErrorCode error) : code(error) {}
  PetscErrorCode code;
};

inline void ok(PetscErrorCode code, std::source_location at = std::source_location::current()) {
  if (code == 0) return;
  throw Failure(PetscError(PETSC_COMM_SELF, static_cast<int>(at.line()), at.function_name(), at.file_name(), code,
                           PETSC_ERROR_REPEAT, " "));
}

/// Every rank raises it as its own: given a wider communicator, PETSc's handler would end all ranks but the first.
[[noreturn]] inline void fail(PetscErrorCode code, const char* message,
                              std::source_location at = std::source_location::current()) {
  throw Failure(PetscError(PETSC_COMM_SELF, static_cast<int>(at.line()), at.function_name(), at.file_name(), code,
                           PETSC_ERROR_INITIAL, "%s", message));
}

inline void mpi_ok(int code, std::source_location at = std::source_location::current()) {
  if (code != MPI_SUCCESS) fail(PETSC_ERR_MPI, "a call of MPI failed", at);
}

template <class Work>
PetscErrorCode guarded(Work&& work) noexcept {
  try {
    work();
    return {};
  } catch (const Failure& failure) {
    return failure.code;
  } catch (const std::bad_alloc&) {
    SETERRQ(PETSC_COMM_SELF, PETSC_ERR_MEM, "Perpend ran out of memory");
  } catch (const std::exception& error) {
    SETERRQ(PETSC_COMM_SELF, PETSC_ERR_LIB, "%s", error.what());
  }
}

template <class Handle, PetscErrorCode (*destroy)(Handle*)>
class Owned {
 public:
  Owned() = default;
  Owned(Owned&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  Owned& operator=(Owned&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~Owned() { reset(); }

  operator Handle() const { return handle_; }
  /// For a function that makes a new object.
  Handle* receive() {
    reset();
    return &handle_;
  }
  void reset() {
    if (handle_) static_cast<void>(destroy(&handle_));
    handle_ = nullptr;
  }

 private:
  Handle handle_ = nullptr;
};

using OwnedVec = Owned<Vec, VecDestroy>;
using OwnedMat = Owned<Mat, MatDestroy>;
using OwnedKsp = Owned<KSP, KSPDestroy>;

template <class Handle>
PetscObject as_object(Handle handle) {
  return reinterpret_cast<PetscObject>(handle);
}
template <class Handle>
MPI_Comm comm_of(Handle handle) {
  return PetscObjectComm(as_object(handle));
}

inline MPI_Comm comm_of(MPI_Comm comm) { return comm; }

/// Of a shell matrix.
inline void set_product(Mat shell, PetscErrorCode (*multiply)(Mat, Vec, Vec)) {
  ok(MatShellSetOperation(shell, MATOP_MULT, reinterpret_cast<ShellOperation>(reinterpret_cast<void (*)()>(multiply))));
}

inline OwnedVec zeros_like(Vec model) {
  OwnedVec made;
  ok(VecDuplicate(model, made.receive()));
  ok(VecSet(made, 0));
  return made;
}

/// Laid out as the matrix's columns are.
inline OwnedVec zeros_for(Mat matrix) {
  OwnedVec made;
  ok(MatCreateVecs(matrix, made.receive(), nullptr));
  ok(VecSet(made, 0));
  return made;
}

inline double norm_of(Vec vector) {
  double norm = 0;
  ok(VecNorm(vector, NORM_2, &norm));
  return norm;
}

/// This rank's entries of a vector, for as long as the object lives.
template <class Scalar>
class Entries {
 public:
  explicit Entries(Vec vector) : vector_(vector) {
    ok(VecGetLocalSize(vector, &size_));
    if constexpr (std::is_const_v<Scalar>)
      ok(VecGetArrayRead(vector, &data_));
    else
      ok(VecGetArray(vector, &data_));
  }
  Entries(const Entries&) = delete;
  Entries& operator=(const Entries&) = delete;
  ~Entries() {
    if constexpr (std::is_const_v<Scalar>)
      static_cast<void>(VecRestoreArrayRead(vector_, &data_));
    else
      static_cast<void>(VecRestoreArray(vector_, &data_));
  }

  [[nodiscard]] PetscInt size() const { return size_; }
  [[nodiscard]] Scalar* data() const { return data_; }
  Scalar& operator[](PetscInt i) const { return data_[i]; }

 private:
  Vec vector_;
  Scalar* data_ = nullptr;
  PetscInt size_ = 0;
};

using Read = Entries<const double>;
using Write = Entries<double>;

/// Combines a few numbers over the ranks that share `object`.
template <class Handle, std::size_t count>
std::array<double, count> over_ranks(Handle object, const std::array<double, count>& local,
                                     MPI_Op operation = MPI_SUM) {
  std::array<double, count> all{};
  mpi_ok(MPI_Allreduce(local.data(), all.data(), count, MPI_DOUBLE, operation, comm_of(object)));
  return all;
}

template <class Handle>
bool on_any_rank(Handle object, bool holds) {
  return over_ranks(object, std::array{holds ? 1.0 : 0.0})[0] > 0;
}

}  // namespace perpend::petsc
