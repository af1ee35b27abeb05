#include "nl_model.hpp"

#include <stdexcept>

#ifndef PERPEND_HAS_ASL
perpend::command::NlModel perpend::command::read_nl(const std::filesystem::path& file) {
  throw std::invalid_argument("cannot read " + file.string() +
                              ": this perpend was built without the AMPL Solver Library; install it "
                              "(libamplsolver-dev) and build again");
}
#else
#include <algorithm>
#include <cerrno>
#include <cfenv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <memory>

#include "../reader_guard.hpp"

// Last, since its macros take over common words.
#define NO_STDIO1
#include <nlp.h>

namespace perpend::command {
namespace {

void require_that(bool holds, const char* fault) {
  if (!holds) ReaderGuard::fail(fault);
}

class AslReader {
 public:
  explicit AslReader(const std::filesystem::path& file) : asl_(ASL_alloc(ASL_read_fg)), info_(asl_->i) {
    const std::string stub = std::filesystem::path(file).replace_extension().string();
    const auto bytes = static_cast<double>(std::filesystem::file_size(file));
    std::fenv_t arithmetic;  // The library lowers the precision of long double.
    std::fegetenv(&arithmetic);
    const ReaderGuard guard;
    std::FILE* stream = jac0dim_ASL(asl_, stub.c_str(), 0);
    std::fesetenv(&arithmetic);
    check_header(bytes);
    read_body(stream);
    check_body();
    lay_out_jacobian();
  }
  AslReader(const AslReader&) = delete;
  AslReader& operator=(const AslReader&) = delete;
  ~AslReader() {
    const ReaderGuard guard;
    ASL_free(&asl_);
  }

  [[nodiscard]] NlModel describe() const {
    NlModel model{.lower = lower_, .upper = upper_, .start = start_, .linear_terms = linear_terms_};
    for (int i = 0; i < info_.n_con_; ++i) {
      const expr_n* constant = as_number(expressions().con_de_[i].e);
      model.constraints.push_back({.lower = row_lower_[i],
                                   .upper = row_upper_[i],
                                   .complement = info_.cvar_ != nullptr ? info_.cvar_[i] - 1 : -1,
                                   .linear = constant != nullptr,
                                   .constant = constant != nullptr ? constant->v : 0});
    }
    model.nonlinear_variables = std::max(info_.nlvc_, info_.nlvo_);
    model.integer_variables = info_.nbv_ + info_.niv_ + info_.nlvbi_ + info_.nlvci_ + info_.nlvoi_;
    model.has_objective = info_.nzo_ > 0;
    model.header_options.assign(info_.ampl_options_ + 1, info_.ampl_options_ + 1 + info_.ampl_options_[0]);
    model.bound_tolerance = info_.ampl_vbtol_;
    return model;
  }

  Vector bodies(Vector x) {
    Vector values(info_.n_con_);
    if (!evaluate(x.data(), values.data(), nullptr)) values.setConstant(NAN);
    return values;
  }

  SparseMatrix jacobian(Vector x) {
    SparseMatrix matrix = linear_terms_;
    if (!evaluate(x.data(), nullptr, matrix.valuePtr())) matrix.coeffs().setConstant(NAN);
    return matrix;
  }

  std::string name(char* (*look_up)(ASL*, int), int index) {
    const ReaderGuard guard;
    return look_up(asl_, index);
  }

 private:
  [[nodiscard]] const Edag1info& expressions() const { return reinterpret_cast<const ASL_fg*>(asl_)->I; }

  /// Null for any other expression. The function tells, since the opcodes differ between the library's versions.
  static const expr_n* as_number(const expr* expression) {
    const auto* number = reinterpret_cast<const expr_n*>(expression);
    return number->op == &f_OPNUM_ASL ? number : nullptr;
  }

  /// The library allocates whatever the header asks for.
  void check_header(double bytes) const {
    for (const long count :
         std::initializer_list<long>{info_.n_var_, info_.n_con_, info_.n_obj_, info_.nzc_, info_.nfunc_, info_.comb_,
                                     info_.comc_, info_.como_, info_.comc1_, info_.como1_, info_.ampl_options_[0]})
      require_that(count >= 0 && static_cast<double>(count) <= bytes, "its header counts more than the file holds");
    require_that(std::min(info_.nlvc_, info_.nlvo_) >= 0 && std::max(info_.nlvc_, info_.nlvo_) <= info_.n_var_,
                 "its header miscounts the nonlinear variables");
    require_that(info_.n_lcon_ == 0, "it has logical constraints, which a complementarity problem cannot have");
  }

  /// The bounds start as NaN, which shows if their segment is missing.
  void read_body(std::FILE* stream) {
    info_.LUv_ = lower_.setConstant(info_.n_var_, NAN).data();
    info_.Uvx_ = upper_.setConstant(info_.n_var_, NAN).data();
    info_.LUrhs_ = row_lower_.setConstant(info_.n_con_, NAN).data();
    info_.Urhsx_ = row_upper_.setConstant(info_.n_con_, NAN).data();
    info_.X0_ = start_.setZero(info_.n_var_).data();
    // Without this flag the constant of a linear complementarity condition moves into the row's bounds.
    require_that(fg_read_ASL(asl_, stream, ASL_no_linear_cc_rhs_adjust) == 0, "it is malformed");
  }

  void check_body() const {
    for (int i = 0; i < info_.n_con_; ++i)
      require_that(expressions().con_de_[i].e != nullptr, "a constraint has no body; is the file cut short?");
    require_that(!lower_.hasNaN() && !upper_.hasNaN() && !row_lower_.hasNaN() && !row_upper_.hasNaN(),
                 "bounds are missing or not numbers; is the file cut short?");
    require_that(start_.allFinite(), "a starting value is not finite");
  }

  /// Tells the library where each entry goes in a canonical matrix.
  void lay_out_jacobian() {
    std::vector<Eigen::Triplet<double> > entries;
    for (int i = 0; i < info_.n_con_; ++i) {
      for (const cgrad* term = info_.Cgrad_[i]; term != nullptr; term = term->next) {
        require_that(term->varno >= 0 && term->varno < info_.n_var_, "a constraint names a variable that it lacks");
        require_that(std::isfinite(term->coef), "a coefficient is not finite");
        entries.emplace_back(i, term->varno, term->coef);
      }
    }
    linear_terms_.resize(info_.n_con_, info_.n_var_);
    linear_terms_.setFromTriplets(entries.begin(), entries.end());
    require_that(linear_terms_.nonZeros() == info_.nzc_ && std::ssize(entries) == info_.nzc_,
                 "the Jacobian's entries do not match the header's count; is the file cut short?");
    std::vector<int> cursor(linear_terms_.outerIndexPtr(), linear_terms_.outerIndexPtr() + info_.n_var_);
    for (int i = 0; i < info_.n_con_; ++i) {
      for (cgrad* term = info_.Cgrad_[i]; term != nullptr; term = term->next) term->goff = cursor[term->varno]++;
    }
  }

  /// Either result may be null. Nothing is reused from the last call, which may have failed half way.
  bool evaluate(double* x, double* values, double* slopes) {
    const ReaderGuard guard;
    asl_->p.want_derivs_ = slopes != nullptr ? 1 : 0;
    info_.x0kind_ = ASL_first_x;
    fint error = 0;
    // Jacval would call this itself, but then exits where only a derivative is undefined, as for sqrt(0).
    asl_->p.Conval(asl_, x, values, &error);
    if (error == 0 && slopes != nullptr) asl_->p.Jacval(asl_, x, slopes, &error);
    return error == 0;
  }

  ASL* asl_;
  Edaginfo& info_;
  Vector lower_, upper_, start_, row_lower_, row_upper_;
  SparseMatrix linear_terms_;
};

}  // namespace

NlModel read_nl(const std::filesystem::path& file) {
  if (!std::ifstream(file)) throw std::invalid_argument("cannot open " + file.string() + ": " + std::strerror(errno));
  if (!is_regular_file(file)) throw std::invalid_argument(file.string() + " is not a file");
  ReaderGuard::install(file.string(), "the AMPL Solver Library gave up on it",
                       "it is malformed, or an expression is nested too deeply");
  const auto reader = std::make_shared<AslReader>(file);
  NlModel model = reader->describe();
  model.bodies = [reader](const Vector& x) { return reader->bodies(x); };
  model.jacobian = [reader](const Vector& x) { return reader->jacobian(x); };
  model.variable_name = [reader](int j) { return reader->name(var_name_ASL, j); };
  model.constraint_name = [reader](int i) { return reader->name(con_name_ASL, i); };
  return model;
}

}  // namespace perpend::command
#endif
