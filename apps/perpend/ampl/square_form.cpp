#include "square_form.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "pairing.hpp"

namespace perpend::command {
namespace {

using Triplets = std::vector<Eigen::Triplet<double>>;

[[noreturn]] void refuse_model(const std::string& reason) {
  throw std::invalid_argument("the model is not a square complementarity problem: " + reason);
}

SparseMatrix assembled(Eigen::Index rows, Eigen::Index columns, const Triplets& entries) {
  SparseMatrix matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

void check_variables(const NlModel& model) {
  if (model.integer_variables != 0) refuse_model("it has integer variables");
  for (int j = 0; j < model.lower.size(); ++j) {
    if (model.lower[j] <= model.upper[j] && model.lower[j] < INFINITY && model.upper[j] > -INFINITY) continue;
    throw std::invalid_argument(fmt::format("the variable {} has no value between its bounds {} and {}",
                                            model.variable_name(j), model.lower[j], model.upper[j]));
  }
}

/// The constraint that complements each variable, or -1.
std::vector<int> stated_partners(const NlModel& model) {
  std::vector<int> partners(model.lower.size(), -1);
  for (int i = 0; i < std::ssize(model.constraints); ++i) {
    const NlConstraint& row = model.constraints[i];
    if (row.complement < 0) continue;
    if (partners[row.complement] >= 0)
      refuse_model(fmt::format("{} and {} both complement the variable {}",
                               model.constraint_name(partners[row.complement]), model.constraint_name(i),
                               model.variable_name(row.complement)));
    partners[row.complement] = i;
  }
  return partners;
}

class FormBuilder {
 public:
  explicit FormBuilder(const NlModel& model)
      : model_(model),
        partners_(stated_partners(model)),
        used_(model.constraints.size(), false),
        lower_(model.lower),
        upper_(model.upper) {
    form_.base.setZero(model.lower.size());
    form_.right_sides.setZero(std::ssize(model.constraints));
  }

  SquareForm build() {
    std::vector<int> variables;
    for (int j = 0; j < std::ssize(partners_); ++j) {
      if (partners_[j] >= 0) continue;
      if (model_.lower[j] == model_.upper[j]) {
        form_.base[j] = model_.lower[j];
      } else if (!substitute(j)) {
        variables.push_back(j);
      }
    }
    std::vector<int> equations;
    for (int i = 0; i < std::ssize(used_); ++i) {
      const NlConstraint& row = model_.constraints[i];
      if (row.is_equation()) {
        form_.right_sides[i] = row.lower;
        if (!used_[i]) equations.push_back(i);
      } else if (row.complement < 0 && (std::isfinite(row.lower) || std::isfinite(row.upper))) {
        form_.side_constraints.push_back(i);
      }
    }
    if (equations.size() > variables.size()) set_aside_surplus(variables.size(), equations);
    require_balance(variables, equations);
    pair_up(variables, equations);
    form_.offsets.setZero(form_.rows.rows());
    form_.lower = in_square_form(form_, lower_);
    form_.upper = in_square_form(form_, upper_);
    return form_;
  }

 private:
  /// True if the variable is a carrier.
  bool substitute(int j) {
    const SparseMatrix& terms = model_.linear_terms;
    const bool free = std::isinf(model_.lower[j]) && std::isinf(model_.upper[j]);
    if (!free || j < model_.nonlinear_variables || terms.col(j).nonZeros() != 2) return false;
    int condition = terms.innerIndexPtr()[terms.outerIndexPtr()[j]];
    int equation = terms.innerIndexPtr()[terms.outerIndexPtr()[j] + 1];
    if (model_.constraints[condition].complement < 0) std::swap(condition, equation);
    const int owner = model_.constraints[condition].complement;
    const double coefficient = terms.coeff(equation, j);
    if (owner < 0 || !model_.constraints[equation].is_equation() || used_[equation] || coefficient == 0) return false;
    used_[equation] = true;
    form_.carriers.push_back({j, equation, coefficient, owner});
    combinations_.emplace_back(owner, equation, -terms.coeff(condition, j) / coefficient);
    return true;
  }

  /// Fixing a complemented variable, such as a numeraire, leaves an equation too many. By Walras' law one is redundant.
  void set_aside_surplus(std::size_t variables, std::vector<int>& equations) {
    const SparseMatrix by_row = model_.linear_terms.transpose();
    std::vector<bool> surplus(used_.size(), variables == 0);
    for (const int i : equations) {
      if (fix_by_equation(by_row, i)) surplus[i] = true;
    }
    for (const Carrier& carrier : form_.carriers) {
      if (const int i = equation_of_fixed_condition(by_row, carrier); i >= 0) surplus[i] = true;
    }
    std::vector<int> kept;
    std::size_t spare = equations.size() - variables;
    for (const int i : equations) {
      const bool aside = surplus[i] && spare > 0;
      spare -= aside ? 1 : 0;
      (aside ? form_.side_constraints : kept).push_back(i);
    }
    equations = kept;
  }

  [[nodiscard]] bool has_one_term(const SparseMatrix& by_row, int i) const {
    return model_.constraints[i].linear && by_row.col(i).nonZeros() == 1;
  }

  /// If the equation holds only a complemented variable, fixes that, which suspends its condition.
  bool fix_by_equation(const SparseMatrix& by_row, int i) {
    if (!has_one_term(by_row, i)) return false;
    const SparseMatrix::InnerIterator term(by_row, i);
    const int j = term.index();
    const double value = (model_.constraints[i].lower - model_.constraints[i].constant) / term.value();
    if (partners_[j] < 0 || !std::isfinite(value)) return false;
    lower_[j] = upper_[j] = std::clamp(value, model_.lower[j], model_.upper[j]);
    return true;
  }

  /// For complements(p >= 0, F >= 0) with p fixed, Pyomo writes a constant that complements a new variable v, and the
  /// equation v = F. Returns that equation, or -1.
  [[nodiscard]] int equation_of_fixed_condition(const SparseMatrix& by_row, const Carrier& carrier) const {
    const SparseMatrix& terms = model_.linear_terms;
    const bool constant = has_one_term(by_row, carrier.equation) && has_one_term(by_row, partners_[carrier.owner]);
    if (!constant || terms.col(carrier.owner).nonZeros() != 1) return -1;
    return SparseMatrix::InnerIterator(terms, carrier.owner).index();
  }

  void require_balance(const std::vector<int>& variables, const std::vector<int>& equations) const {
    if (variables.size() == equations.size()) return;
    const std::string example = variables.size() > equations.size()
                                    ? model_.variable_name(variables.back())
                                    : fmt::format("{}. Drop any equation that the others imply. {}",
                                                  model_.constraint_name(equations.back()), how_to_fix_a_variable);
    refuse_model(
        fmt::format("outside its complementarity conditions it has {} variable(s) but {} equation(s), such as {}",
                    variables.size(), equations.size(), example));
  }

  void pair_up(const std::vector<int>& variables, const std::vector<int>& equations) {
    const auto size = std::ssize(partners_);
    for (int j = 0; j < size; ++j) {
      if (partners_[j] >= 0) combinations_.emplace_back(j, partners_[j], 1);
    }
    if (!variables.empty()) {
      SparseMatrix slopes = model_.jacobian(model_.start.cwiseMax(model_.lower).cwiseMin(model_.upper));
      if (!slopes.coeffs().allFinite()) slopes = model_.linear_terms;
      const SparseMatrix stated = assembled(size, slopes.rows(), combinations_) * slopes;
      for (const Pair& pair : pair_equations(slopes, stated, variables, equations)) {
        partners_[pair.variable] = pair.equation;
        combinations_.emplace_back(pair.variable, pair.equation, pair.sign);
      }
    }
    Triplets placement;
    for (int j = 0; j < size; ++j) {
      if (partners_[j] < 0) continue;
      placement.emplace_back(j, static_cast<int>(form_.unknowns.size()), 1);
      form_.unknowns.push_back(j);
      form_.constraints.push_back(partners_[j]);
    }
    form_.columns = assembled(size, std::ssize(placement), placement);
    form_.rows = SparseMatrix(form_.columns.transpose()) * assembled(size, std::ssize(used_), combinations_);
  }

  const NlModel& model_;
  std::vector<int> partners_;
  std::vector<bool> used_;  ///< Whether an equation defines a carrier.
  Triplets combinations_;   ///< The weights of the constraints in each variable's F.
  Vector lower_, upper_;
  SquareForm form_;
};

}  // namespace

SquareForm make_square(const NlModel& model) {
  check_variables(model);
  return FormBuilder(model).build();
}

SquareForm make_strict(const NlModel& model, SquareForm form) {
  std::vector<double> lower;
  std::vector<double> upper;
  for (int k = 0; k < std::ssize(form.unknowns); ++k) {
    const bool free = model.constraints[form.constraints[k]].is_equation();
    lower.push_back(free ? -INFINITY : model.lower[form.unknowns[k]]);
    upper.push_back(free ? INFINITY : model.upper[form.unknowns[k]]);
  }
  std::vector<double> offsets(lower.size(), 0);
  Triplets further_rows;
  const auto add_row = [&](int i, double offset, double least, double most) {
    further_rows.emplace_back(static_cast<int>(offsets.size()), i, 1);
    form.constraints.push_back(i);
    offsets.push_back(offset);
    lower.push_back(least);
    upper.push_back(most);
  };
  for (const int i : form.side_constraints) {
    const NlConstraint& row = model.constraints[i];
    if (row.is_equation()) {
      add_row(i, 0, -INFINITY, INFINITY);
      continue;
    }
    if (std::isfinite(row.lower)) add_row(i, row.lower, 0, INFINITY);
    if (std::isfinite(row.upper)) add_row(i, row.upper, -INFINITY, 0);
  }
  const auto size = std::ssize(offsets);
  form.rows.conservativeResize(size, form.rows.cols());
  form.rows += assembled(size, form.rows.cols(), further_rows);
  form.columns.conservativeResize(form.columns.rows(), size);
  form.offsets = Vector::Map(offsets.data(), size);
  form.lower = Vector::Map(lower.data(), size);
  form.upper = Vector::Map(upper.data(), size);
  return form;
}

Vector in_square_form(const SquareForm& form, const Vector& x) {
  Vector z = Vector::Zero(form.columns.cols());
  std::ranges::transform(form.unknowns, z.begin(), [&](int j) { return x[j]; });
  return z;
}

}  // namespace perpend::command
