#include "strategy/friction/model.hpp"

#include <cmath>
#include <stdexcept>
#include <utility>

#include "linear/entries.hpp"
#include "linear/graph.hpp"
#include "linear/multigrid/hints.hpp"
#include "methods/friction/block_inverse.hpp"
#include "methods/friction/body_system.hpp"
#include "methods/friction/delassus_system.hpp"
#include "problem/linear_problem.hpp"

namespace perpend {
namespace {

/// W is formed if it has at most so many times the entries of M and H: where it is sparse, and where it is dense.
constexpr double most_sparse_delassus_growth = 50;
constexpr double most_dense_delassus_growth = 3;

double entries_of(const Body& body) {
  return static_cast<double>(body.matrix().nonZeros() + body.directions().nonZeros());
}

/// W has an entry for each two forces that act on one part.
double delassus_entries(const Body& body) {
  Vector forces = Vector::Zero(body.size());
  Array<int> last_force(body.size(), -1);
  for_each_entry(body.directions(), [&](int i, int j, double value) {
    const int part = body.parts()[i];
    if (value != 0 && std::exchange(last_force[part], j) != j) ++forces[part];
  });
  return forces.squaredNorm();
}

[[noreturn]] void refuse_linear_solver(LinearSolver solver, const std::string& reason) {
  throw std::invalid_argument("linear_solver is " + std::string(to_string(solver)) + ", but " + reason +
                              "; use auto or umfpack");
}

}  // namespace

FrictionModel::FrictionModel(const Friction& given, Storage storage) : problem_(given, storage) {}
FrictionModel::FrictionModel(const GlobalFriction& given, Storage storage) : problem_(given, storage) {}
FrictionModel::~FrictionModel() = default;

void FrictionModel::set_matrix(const SparseMatrix& matrix) {
  if (problem_.set_matrix(matrix)) system_.reset();
}

int FrictionModel::prepare(const Options& options) {
  const LinearSolver solver = options.linear_solver;
  const bool is_global = problem_.body() != nullptr;
  if (solver != LinearSolver::automatic && solver != LinearSolver::umfpack &&
      (!is_global || solver == LinearSolver::band))
    refuse_linear_solver(solver, "the Newton matrices of friction need an LU factorization");
  const std::uint64_t wanted =
      is_global ? scramble(scramble(hash_of(options.hints) + static_cast<int>(solver)) + options.threads) : 0;
  LinearContext context;
  if (!system_ || wanted != prepared_for_) {
    system_.reset();
    if (is_global) {
      prepare_body(options, true, context);
    } else {
      system_ = std::make_unique<DelassusSystem>(problem_, problem_.matrix());
    }
    prepared_for_ = wanted;
  }
  system_->choose_units();
  return context.factorizations;
}

void FrictionModel::prepare_to_check() {
  LinearContext context;
  if (problem_.body() != nullptr) prepare_body({}, false, context);
}

void FrictionModel::prepare_body(const Options& options, bool with_system, LinearContext& context) {
  Body& body = *problem_.body();
  body.set_inverse(nullptr);
  const LinearSolver solver = options.linear_solver;
  const auto with_delassus = [&](const auto& inverse, bool is_approximate, const char* treatment) {
    if (with_system) system_ = std::make_unique<DelassusSystem>(problem_, inverse->flexibility(body), is_approximate);
    body.set_inverse(inverse);
    treatment_ = treatment;
  };
  const auto without = [&](std::shared_ptr<Inverse> inverse, std::shared_ptr<MultigridInverse> multigrid) {
    treatment_ = multigrid ? "; multigrid on M, without W" : "; factors of M, without W";
    body.set_inverse(std::move(inverse));
    if (with_system) system_ = make_body_system(problem_, std::move(multigrid));
  };

  if (body.size() == 0 || (solver != LinearSolver::iterative && BlockInverse::suits(body))) {
    const auto inverse = std::make_shared<BlockInverse>(body);
    if (delassus_entries(body) <= most_sparse_delassus_growth * entries_of(body)) {
      with_delassus(inverse, false, "; M in small blocks, and W formed");
    } else {
      without(inverse, nullptr);
    }
    return;
  }
  const Vector zero = Vector::Zero(body.size());
  const LinearProblem alone(body.matrix(), zero, {}, {}, Storage::borrow);
  const bool symmetric = alone.structure().symmetry() != Symmetry::none;
  if (!symmetric && solver == LinearSolver::cholmod) refuse_linear_solver(solver, "M is not symmetric");
  const Array<int> touched = touched_unknowns(body);
  const double dense_growth =
      std::pow(std::max<double>(body.directions().cols(), touched.size()), 2) / entries_of(body);
  const bool cycles_pay = solver == LinearSolver::automatic && symmetric && alone.structure().suits_hierarchy() &&
                          (dense_growth > 1 || is_solid(body.matrix()));
  if (cycles_pay || solver == LinearSolver::iterative) {
    const auto multigrid = symmetric ? std::make_shared<MultigridInverse>(body, options) : nullptr;
    if (!multigrid || !multigrid->is_usable()) refuse_linear_solver(solver, "M is not symmetric and definite");
    without(multigrid, multigrid);
    return;
  }
  if (with_system && symmetric && dense_growth <= most_dense_delassus_growth) {
    if (const auto inverse = std::make_shared<CondensedInverse>(); inverse->factor(body, touched, context)) {
      with_delassus(inverse, true, "; M condensed onto the contacts, and W formed");
      return;
    }
  }
  without(make_factored_inverse(body.matrix(), symmetric, context), nullptr);
}

std::string FrictionModel::describe() const {
  const ContactLayout& layout = problem_.layout();
  return std::to_string(layout.count) + (layout.count == 1 ? " contact in " : " contacts in ") +
         std::to_string(layout.dimension) + " dimensions" + treatment_;
}

}  // namespace perpend
