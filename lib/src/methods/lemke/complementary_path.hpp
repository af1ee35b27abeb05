// Lemke's path. The artificial t starts just large enough that F + td holds every unknown on its starting bound. Then
// the partner of whichever variable last reached a bound moves, until t reaches 0 or nothing blocks the move.
#pragma once

#include <cstdint>
#include <vector>

#include "methods/lemke/tableau.hpp"

namespace perpend {

class ComplementaryPath {
 public:
  enum class State : std::uint8_t { moving, solved, ray };

  /// In `tableau` the free unknowns are basic and the others on a bound. `covering` is positive.
  ComplementaryPath(Tableau tableau, const Box& box, const Vector& covering);

  [[nodiscard]] State state() const { return state_; }
  [[nodiscard]] const Tableau& tableau() const { return tableau_; }
  void advance();

 private:
  /// A variable that would reach a bound as the entering one moves.
  struct Blocker {
    int variable;
    double bound;
    double room;
    double rate;  ///< Per unit of the move.
  };

  /// 1 if an unknown that is on a bound is on its lower one, else -1.
  [[nodiscard]] double inward(int unknown) const { return tableau_.value(unknown) <= box_.lower[unknown] ? 1 : -1; }
  [[nodiscard]] double bound_ahead(int variable, double rate) const;
  [[nodiscard]] std::vector<Blocker> first_blockers() const;
  void break_tie(std::vector<Blocker>& tied) const;
  void enter_partner_of(int variable);

  Tableau tableau_;
  const Box& box_;
  std::vector<int> first_basics_;
  std::vector<double> first_signs_;
  State state_ = State::moving;
  int entering_ = 0;
  double direction_ = 1;
};

}  // namespace perpend
