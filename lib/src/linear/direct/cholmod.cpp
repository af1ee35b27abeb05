#include "linear/direct/cholmod.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

#include "linear/direct/blas_buffer.hpp"
#include "linear/direct/cholmod_factor.hpp"
#include "linear/fill/orders.hpp"

namespace perpend {
namespace {

// CHOLMOD's own OpenMP loops compete with the BLAS's threads. Before version 4 they ask for four threads whatever the
// machine, and only OpenMP's dynamic adjustment overrules that. It also holds a BLAS that uses OpenMP to one.
#if CHOLMOD_MAIN_VERSION < 4 && defined(_OPENMP)
/// Both settings belong to the calling thread.
class SerialOpenMp {
 public:
  SerialOpenMp() {
    omp_set_dynamic(1);
    omp_set_num_threads(1);
  }
  SerialOpenMp(const SerialOpenMp&) = delete;
  SerialOpenMp& operator=(const SerialOpenMp&) = delete;
  ~SerialOpenMp() {
    omp_set_dynamic(dynamic_);
    omp_set_num_threads(threads_);
  }

 private:
  int dynamic_ = omp_get_dynamic();
  int threads_ = omp_get_max_threads();
};
#else
struct SerialOpenMp {};
#endif

class Cholmod final : public Backend {
 public:
  explicit Cholmod(CholmodMode mode) : mode_(mode) {
    cholmod_.common.final_ll = 1;  // Else a simplicial factorization accepts negative pivots.
    cholmod_.common.quick_return_if_not_posdef = 1;
#if CHOLMOD_MAIN_VERSION >= 4
    cholmod_.common.nthreads_max = 1;
#endif
  }

  Factoring factor(const SparseMatrix& matrix) override {
    [[maybe_unused]] const SerialOpenMp serial{};
    cholmod_sparse view = cholmod_.view_of(matrix, mode_ != CholmodMode::gram);
    if (cholmod_.factor == nullptr) analyse(view);
    // Nested dissection gets its turn once the factorizations so far, with this one, could have repaid it.
    operations_spent_ += cholmod_.common.fl;
    if (!dissected_ && dissection_may_pay(operations_spent_, edges_)) {
      dissected_ = true;
      cholmod_.try_order(view, nested_dissection_order(mode_ == CholmodMode::gram ? adjacency_of_gram(matrix)
                                                                                  : adjacency_of_lower(matrix)));
    }
    if (cholmod_.factor->is_super != 0 && cholmod_.factor->xtype == CHOLMOD_PATTERN) reserve_blas_buffer();
    cholmod_l_factorize(&view, cholmod_.factor, &cholmod_.common);  // It returns true on an indefinite matrix too.
    cholmod_.require_success();
    if (cholmod_.common.status != CHOLMOD_NOT_POSDEF) return Factoring::ok;
    return mode_ == CholmodMode::definite ? Factoring::not_definite : Factoring::singular;
  }

  bool solve(Vector& rhs) override {
    cholmod_.solve(rhs);
    return true;
  }

  [[nodiscard]] double operations() const override { return cholmod_.common.fl; }

 private:
  void analyse(cholmod_sparse& view) {
    cholmod_.common.method[0].ordering = CHOLMOD_AMD;
    cholmod_.factor = cholmod_l_analyze(&view, &cholmod_.common);
    cholmod_.require_success();
    edges_ = 2 * static_cast<Index>(cholmod_.common.anz);
  }

  CholmodMode mode_;
  CholmodFactor cholmod_;
  Index edges_ = 0;
  double operations_spent_ = 0;
  bool dissected_ = false;
};

}  // namespace

std::unique_ptr<Backend> make_cholmod(CholmodMode mode) { return std::make_unique<Cholmod>(mode); }
std::unique_ptr<Backend> make_cholmod() { return make_cholmod(CholmodMode::definite); }

}  // namespace perpend
