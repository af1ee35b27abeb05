#include "outer/contact/contact.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linear/graph.hpp"
#include "outer/contact/dual_newton.hpp"

namespace perpend {
namespace {

/// The dense block may have this many times the entries of the matrix.
constexpr double most_dense_growth = 3;

/// Whether so many of the unknowns are a small part, on which a dense matrix is no larger than the whole.
bool are_few(const LinearProblem& problem, Index count) {
  return 5 * count <= problem.size() &&
         std::pow(count, 2) <= most_dense_growth * static_cast<double>(problem.matrix().nonZeros());
}

/// Multipliers count too. It stops beyond a fifth of the unknowns.
Index count_bounds(const LinearProblem& problem) {
  const Box& box = problem.box();
  Index count = 0;
  for (Index j = 0; j < box.size() && 5 * count <= box.size(); ++j) {
    count += static_cast<Index>(box.lower[j] != box.upper[j] && (box.lower[j] > -infinity || box.upper[j] < infinity));
  }
  return count;
}

bool has_few_bounds(const LinearProblem& problem) { return 5 * count_bounds(problem) <= problem.size(); }

/// As for scalar diffusion, on which multigrid is at its best.
bool couples_negatively(const SparseMatrix& matrix) {
  double positive = 0;
  constexpr int samples = 64;
  for (int sample = 0; sample < samples; ++sample) {
    const auto j = static_cast<Index>(scramble(sample) % matrix.cols());
    const double diagonal = matrix.coeff(j, j);
    for (SparseMatrix::InnerIterator entry(matrix, j); entry && diagonal > 0; ++entry) {
      if (entry.row() != j) positive += std::max(entry.value() / diagonal, 0.0);
    }
  }
  return positive < 0.1 * samples;
}

/// With those, cycles are quick even on a slender solid, whose factors fill in as its cross-section grows.
bool gives_rotations_in_space(const Hints& hints) {
  constexpr Index rigid_motions = 6;
  return hints.near_null_space.cols() >= rigid_motions || std::ranges::count(hints.components, 2) > 0;
}

Hints hints_for(const Hints& hints, const Array<int>& unknowns) {
  const auto given = [&](Index rows) { return Array<int>(unknowns.begin(), std::ranges::lower_bound(unknowns, rows)); };
  Hints own{.coordinates = hints.coordinates(given(hints.coordinates.rows()), Eigen::indexing::all),
            .near_null_space = hints.near_null_space(given(hints.near_null_space.rows()), Eigen::indexing::all)};
  for (const int j : given(std::ssize(hints.components))) own.components.push_back(hints.components[j]);
  return own;
}

}  // namespace

const ContactForm* Contact::form_of(const LinearProblem& problem) {
  if (!form_) form_ = find_contact_form(problem);
  return form_->get();
}

bool Contact::has_few_contacts(const LinearProblem& problem) {
  const Index count = count_bounds(problem);
  return count > 0 && are_few(problem, count) && !problem.structure().has_narrow_band() &&
         problem.structure().symmetry() != Symmetry::none;
}

bool Contact::can_condense(const LinearProblem& problem) {
  if (problem.size() == 0 || problem.structure().has_narrow_band() || !has_few_bounds(problem)) return false;
  const ContactForm* form = are_few(problem, problem.structure().multipliers()) ? form_of(problem) : nullptr;
  return form != nullptr && !form->contact.empty() &&
         are_few(problem, std::max(std::ssize(form->contact), std::ssize(form->multipliers)));
}

bool Contact::prefers_condensing(const LinearProblem& problem, const Hints& hints) {
  if (problem.size() == 0 || problem.structure().has_narrow_band() || !has_few_bounds(problem)) return false;
  if (condensation_.has_factors() && can_condense(problem) && condensation_.holds(*form_of(problem))) return true;
  if (gives_rotations_in_space(hints)) return false;
  const bool beats_multigrid = problem.structure().multipliers() > 0 || !couples_negatively(problem.matrix());
  return beats_multigrid && !is_solid(problem.matrix()) && can_condense(problem);
}

bool Contact::suits_multipliers(const LinearProblem& problem) {
  const int multipliers = problem.structure().multipliers();
  if (multipliers == 0 || Index{5} * multipliers > problem.size() || !has_few_bounds(problem)) return false;
  const ContactForm* form = form_of(problem);
  if (form == nullptr || Index{3} * std::ssize(form->contact) > problem.size()) return false;
  double penalty_entries = 0;
  for (Index k = 0; k < form->normals.cols(); ++k) penalty_entries += std::pow(form->normals.col(k).nonZeros(), 2);
  const Vector zero = Vector::Zero(form->stiffness.rows());
  return penalty_entries <= 10 * static_cast<double>(form->stiffness.nonZeros()) &&
         LinearProblem(form->stiffness, zero, {}, {}, Storage::borrow).structure().suits_hierarchy();
}

bool Contact::has_side_constraints(const LinearProblem& problem) {
  const int multipliers = problem.structure().multipliers();
  if (multipliers == 0 || Index{20} * multipliers > problem.size() || problem.map().is_tridiagonal()) return false;
  return problem.structure().is_diffusive() && form_of(problem) != nullptr;
}

Stop Contact::run_multipliers(const LinearProblem& problem, Vector& x, const Context& context) {
  form_of(problem);
  const std::unique_ptr<ContactForm> form = *std::exchange(form_, std::nullopt);
  const Hints hints = hints_for(context.options.hints, form->displacements);
  context.monitor.prefer_steps();
  return multipliers_.run(problem, std::move(*form), hints, x, context);
}

Stop Contact::run_dual_newton(const LinearProblem& problem, Vector& x, const Context& context, Subsolver& subsolver) {
  const ContactForm& form = *form_of(problem);
  context.monitor.prefer_steps();
  return perpend::run_dual_newton(problem, form, hints_for(context.options.hints, form.displacements), x, context,
                                  subsolver);
}

}  // namespace perpend
