#include "methods/multilevel/setup.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/numbers.hpp"
#include "linear/multigrid/hints.hpp"

namespace perpend {
namespace {

/// Interpolation is kept if each row differs from the last matrix's by at most this share of the diagonal. Reuse
/// catches small changes that add up.
constexpr double largest_coupling_change = 0.25;
/// About what choosing coarse unknowns and interpolation costs.
constexpr double most_extra_cycles = 8;
/// Steps differ by this factor in their rate even on one matrix.
constexpr double rate_variation = 1.3;

/// Conjugate gradients under Gauss-Seidel need sweeps in proportion to the diameter. In a numbering that keeps
/// neighbours close, the bandwidth is the size of a layer of nodes.
bool is_compact_solid(const FinestLevel::Operator& matrix) {
  const double layer = std::max(1.0, static_cast<double>(matrix.bandwidth) / matrix.nodes.fields);
  const double layers = matrix.matrix.size() / (layer * matrix.nodes.fields);
  const bool solid = layer >= layers * layers / 2;
  return solid && std::max(layers, std::sqrt(layer)) <= (matrix.nodes.fields == 1 ? 22 : 6);
}

bool serves(const MultilevelSetup& setup, const Options& options) {
  return setup.parameters.strength == options.multilevel.strength &&
         setup.parameters.interpolation_points == options.multilevel.interpolation_points &&
         setup.hierarchy.team().threads() == options.threads && setup.hints_hash == hash_of(options.hints) &&
         !setup.reuse.is_exhausted();
}

bool can_inherit(const MultilevelSetup& setup, const FinestLevel::Operator& matrix) {
  const Hierarchy& hierarchy = setup.hierarchy;
  return matrix.symmetric == hierarchy.is_symmetric() && matrix.nodes.fields == setup.fields &&
         couplings_agree(hierarchy.matrix(0), matrix.matrix, largest_coupling_change, hierarchy.team()) &&
         setup.reuse.knows_rate();
}

}  // namespace

void Reuse::record(const StepReport& step) {
  const double orders = -std::log10(std::clamp(step.reduction, 1e-3 * epsilon, 1.0));
  if (inherited_) {
    extra_cycles_ = std::max(0.0, extra_cycles_ + step.iterations - (rate_variation * orders * cycles_ / orders_));
  } else {
    cycles_ += step.iterations;
    orders_ += orders;
  }
}

bool Reuse::is_exhausted() const { return extra_cycles_ > most_extra_cycles; }

MultilevelSetup::MultilevelSetup(FinestLevel level, FinestLevel::Operator matrix, const Options& options,
                                 Coarsening coarsening)
    : parameters(options.multilevel),
      hints_hash(hash_of(options.hints)),
      fields(matrix.nodes.fields),
      has_hinted_nodes(matrix.has_hinted_nodes),
      has_modes(matrix.modes.count() > 0),
      only_smooths(coarsening == Coarsening::unless_compact && is_compact_solid(matrix)),
      finest(std::move(level)),
      hierarchy([&] {
        const MultigridSettings settings{.symmetric = matrix.symmetric,
                                         .strength = parameters.strength,
                                         .interpolation_points = parameters.interpolation_points,
                                         .most_levels = only_smooths ? 1 : MultigridSettings().most_levels,
                                         .insists_on_modes = coarsening == Coarsening::with_modes,
                                         .has_symmetric_pattern = matrix.has_symmetric_pattern};
        return Hierarchy(std::move(matrix.matrix), settings, Team(options.threads), std::move(matrix.nodes),
                         std::move(matrix.modes));
      }()),
      stepper(hierarchy),
      coarse_pass(hierarchy, stepper) {}

void MultilevelSetup::renumber(ConstValues given) {
  const auto size = static_cast<int>(given.size());
  for (Vector* vector : {&given_, &correction_, &image_}) vector->resize(size);
  for (int i = 0; i < size; ++i) given_[i] = given[finest.source(i)];
}

void MultilevelSetup::cycle(ConstValues residual, Values correction, Values image) {
  if (finest.is_in_place()) {
    hierarchy.cycle(0, residual, correction, image);
    return;
  }
  renumber(residual);
  hierarchy.cycle(0, values_of(given_), values_of(correction_), values_of(image_));
  for (int i = 0; i < given_.size(); ++i) {
    correction[finest.source(i)] = correction_[i];
    image[finest.source(i)] = image_[i];
  }
}

Vector MultilevelSetup::multiply(const Vector& x) {
  renumber(values_of(x));
  hierarchy.matrix(0).multiply(values_of(given_), values_of(image_), Team());
  Vector product = make_vector(x.size());
  for (int i = 0; i < x.size(); ++i) product[finest.source(i)] = image_[i];
  return product;
}

std::unique_ptr<MultilevelSetup> set_up(std::unique_ptr<MultilevelSetup> old, const LinearProblem& problem,
                                        const Options& options, Coarsening coarsening, Symmetry serves_as_transpose) {
  const bool may_serve = old && serves(*old, options) && old->finest.holds_for(problem.box());
  if (may_serve && !old->matrix_changed) return old;
  if (old && old->hierarchy.reproduces_modes() && old->hints_hash == hash_of(options.hints))
    coarsening = Coarsening::with_modes;
  FinestLevel finest = old ? std::move(old->finest) : FinestLevel();
  if (!may_serve) old.reset();
  try {
    auto matrix = finest.analyse(problem, Team(options.threads), options.hints, serves_as_transpose);
    if (!matrix) return nullptr;
    if (old && can_inherit(*old, *matrix)) {
      old->hierarchy.replace_values(std::move(matrix->matrix));
      old->finest = std::move(finest);
      old->reuse.inherit();
      old->matrix_changed = false;
      return old;
    }
    old.reset();
    return std::make_unique<MultilevelSetup>(std::move(finest), std::move(*matrix), options, coarsening);
  } catch (const std::bad_alloc&) {
    throw OutOfMemory("the multigrid hierarchy does not fit in memory");
  }
}

}  // namespace perpend
