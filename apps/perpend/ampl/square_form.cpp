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
    if (row.complement >= 0) {
      if (partners[row.complement] >= 0)
        refuse_model(fmt::format("{} and {} both complement the variable {}",
                                 model.constraint_name(partners[row.complement]), model.constraint_name(i),
                                 model.variable_name(row.complement)));
      partners[row.complement] = i;
    } else if (!row.is_equation() && (std::isfinite(row.lower) || std::isfinite(row.upper))) {
      refuse_model(fmt::format("the inequality {} complements no variable", model.constraint_name(i)));
    }
  }
  return partners;
}

class FormBuilder {
 public:
  explicit FormBuilder(const NlModel& model)
      : model_(model), partners_(stated_partners(model)), used_(model.constraints.size(), false) {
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
      if (!model_.constraints[i].is_equation()) continue;
      form_.right_sides[i] = model_.constraints[i].lower;
      if (!used_[i]) equations.push_back(i);
    }
    require_balance(variables, equations);
    pair_up(variables, equations);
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
    form_.carriers.push_back({j, equation, coefficient});
    combinations_.emplace_back(owner, equation, -terms.coeff(condition, j) / coefficient);
    return true;
  }

  void require_balance(const std::vector<int>& variables, const std::vector<int>& equations) const {
    if (variables.size() == equations.size()) return;
    const std::string example = variables.size() > equations.size() ? model_.variable_name(variables.back())
                                                                    : model_.constraint_name(equations.back());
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
  SquareForm form_;
};

}  // namespace

SquareForm make_square(const NlModel& model) {
  check_variables(model);
  return FormBuilder(model).build();
}

}  // namespace perpend::command
