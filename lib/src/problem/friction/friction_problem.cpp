#include "problem/friction/friction_problem.hpp"

#include <cmath>
#include <stdexcept>
#include <string>

#include "base/numbers.hpp"
#include "linear/entries.hpp"
#include "linear/graph.hpp"
#include "problem/validation.hpp"

namespace perpend {
namespace {

/// `matrix` is the one with a column for each force.
ContactLayout contact_layout(const char* matrix, Index columns, Index contacts) {
  if (columns == 3 * contacts) return {3, contacts};
  if (columns == 2 * contacts) return {2, contacts};
  throw std::invalid_argument(std::string(matrix) + " has " + std::to_string(columns) + " columns and mu has " +
                              std::to_string(contacts) +
                              " entries, which do not make whole contacts: each needs one coefficient, and 2 or 3 "
                              "columns");
}

Box box_without_bounds(Index size) { return {Vector::Constant(size, -infinity), Vector::Constant(size, infinity)}; }

Array<int> least_members(Partition& partition, Index count) {
  Array<int> least(count);
  for (int c = 0; c < count; ++c) least[c] = partition.find(c);
  return least;
}

}  // namespace

Vector compliances(const Vector& diagonal, const ContactLayout& layout) {
  Vector means(layout.count);
  for (Index c = 0; c < layout.count; ++c) {
    const double mean = layout.get(diagonal, c).cwiseAbs().sum() / layout.dimension;
    means[c] = std::isnormal(mean) ? mean : 1;
  }
  return means;
}

FrictionProblem::FrictionProblem(const Friction& given, Storage storage) {
  require_square("W", given.W);
  local_.emplace("W", given.W, given.q, storage);
  layout_ = contact_layout("W", given.W.cols(), given.mu.size());
  box_ = box_without_bounds(layout_.size());
  set_mu(given.mu);
  analyse_local();
}

FrictionProblem::FrictionProblem(const GlobalFriction& given, Storage storage)
    : body_(std::in_place, given, storage),
      layout_(contact_layout("H", given.H.cols(), given.mu.size())),
      box_(box_without_bounds(layout_.size())) {
  set_mu(given.mu);
  analyse_body();
}

void FrictionProblem::analyse_local() {
  Partition partition(layout_.count);
  Vector diagonal = Vector::Zero(layout_.size());
  const auto contact_of = [solid = layout_.dimension == 3](int i) { return solid ? i / 3 : i / 2; };
  for_each_entry(matrix(), [&](int i, int j, double value) {
    if (i == j) diagonal[i] = value;
    if (value != 0) partition.join(partition.find(contact_of(i)), partition.find(contact_of(j)));
  });
  compliance_ = compliances(diagonal, layout_);
  groups_ = least_members(partition, layout_.count);
}

void FrictionProblem::analyse_body() {
  // The contacts come first, and then the parts of M.
  Partition partition(layout_.count + body_->size());
  Vector diagonal = Vector::Zero(layout_.size());
  for_each_entry(body_->directions(), [&](int i, int j, double value) {
    diagonal[j] += value * body_->mobility()[i] * value;
    const int part = static_cast<int>(layout_.count) + body_->parts()[i];
    if (value != 0) partition.join(partition.find(j / layout_.dimension), partition.find(part));
  });
  compliance_ = compliances(diagonal, layout_);
  groups_ = least_members(partition, layout_.count);
}

bool FrictionProblem::set_matrix(const SparseMatrix& matrix) {
  if (body_ ? body_->has_matrix(matrix) : local_->has_matrix(matrix)) return false;
  if (body_) {
    body_->set_matrix(matrix);
    analyse_body();
  } else {
    local_->set_matrix(matrix, Storage::copy);
    analyse_local();
  }
  return true;
}

void FrictionProblem::set_q(const Vector& q) {
  if (body_) {
    body_->set_f(q);
  } else {
    local_->set_q(q);
  }
}

void FrictionProblem::set_mu(const Vector& mu) {
  require_finite_vector("mu", mu, layout_.count);
  for (Index c = 0; c < mu.size(); ++c) {
    if (mu[c] >= 0) continue;
    throw std::invalid_argument(entry_name("mu", c) + " is " + exact_text(mu[c]) +
                                ", but a coefficient of friction must not be negative");
  }
  mu_ = mu;
}

bool FrictionProblem::evaluate(const Vector& r, Vector& u, Accuracy accuracy) const {
  const Vector* point = body_ ? body_->velocities(r, accuracy) : &r;
  const AffineMap& map = body_ ? body_->motion() : *local_;
  if (point == nullptr) {
    u.setConstant(r.size(), infinity);
    return false;
  }
  if (accuracy == Accuracy::to_rounding) {
    map.apply_accurately(*point, u);
  } else {
    map.apply(*point, u);
  }
  return u.allFinite();
}

Vector FrictionProblem::free_velocity() const {
  if (local_) return local_->q();
  Vector q;
  if (!evaluate(Vector::Zero(layout_.size()), q, Accuracy::rough)) refuse_singular_body();
  return q;
}

FrictionProblem::Terms FrictionProblem::term_sizes(const Vector& r, const Vector& force_sizes) const {
  Terms terms{.of_forces = Vector::Zero(layout_.size()), .of_motion = {}};
  if (local_) {
    for_each_entry(matrix(),
                   [&](int i, int j, double value) { terms.of_forces[i] += std::abs(value) * force_sizes[j]; });
    terms.of_motion = local_->q().cwiseAbs();
    return terms;
  }
  Vector speeds = Vector::Zero(body_->size());
  for_each_entry(body_->directions(),
                 [&](int i, int j, double value) { speeds[i] += std::abs(value) * force_sizes[j]; });
  speeds.array() *= body_->mobility().array();
  for_each_entry(body_->directions(),
                 [&](int i, int j, double value) { terms.of_forces[j] += std::abs(value) * speeds[i]; });
  const Vector* v = body_->velocities(r, Accuracy::rough);
  terms.of_motion = v != nullptr ? body_->motion().term_sizes(*v) : Vector::Zero(layout_.size());
  return terms;
}

}  // namespace perpend
