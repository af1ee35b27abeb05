#include "verdict/linear/extremes.hpp"

#include <cmath>

#include "base/quad.hpp"

namespace perpend {
namespace {

template <bool is_weighted>
Extremes extremes_in(Piece part, const Box& box, const Vector& x, const Vector& f, const Vector& weights) {
  Quad sum;
  Quad least_room;
  Quad residual;
  Quad error;
  Quad x_size;
  const auto take = [&, points = part(x).data(), values = part(f).data(), factors = part(weights).data(),
                     lower = box.lower_in(part).data(), upper = box.upper_in(part).data()](auto load) {
    const Quad point = load(points);
    const Quad value = load(values);
    const Quad above = point - load(lower);
    const Quad below = point - load(upper);
    sum += point + value;
    least_room = least_room.min(above.min(Quad() - below));
    residual = residual.max(value.max(below).min(above).abs());
    if constexpr (is_weighted) error = error.max((value * load(factors)).max(below).min(above).abs());
    x_size = x_size.max(point.abs());
  };
  Index k = 0;
  for (; k + 4 <= part.count; k += 4) take([k](const double* from) { return Quad::load(from + k); });
  for (; k < part.count; ++k) take([k](const double* from) { return Quad(from[k]).first(1); });
  return {std::isfinite(sum.sum()) && least_room.least() >= 0, residual.largest(), error.largest(), x_size.largest()};
}

}  // namespace

Extremes find_extremes(const Box& box, const Vector& x, const Vector& f, const Vector* weights, const Team& team) {
  return team.sum_ranges(static_cast<int>(x.size()), [&](int begin, int end) {
    Extremes all;
    in_pieces(begin, end, [&](Piece part) {
      all = all + run_kernel(team.instruction_set(), [&] {
              return weights != nullptr ? extremes_in<true>(part, box, x, f, *weights)
                                        : extremes_in<false>(part, box, x, f, f);
            });
    });
    return all;
  });
}

}  // namespace perpend
