// Four doubles in two vector registers, which every 64-bit processor has.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace perpend {

class Quad {
 public:
  Quad() = default;
  explicit Quad(double each) : low_{each, each}, high_{each, each} {}

  static Quad load(const double* from) { return {pair_at<Pair>(from), pair_at<Pair>(from + 2)}; }
  static Quad load(const float* from) { return {Pair{from[0], from[1]}, Pair{from[2], from[3]}}; }
  /// Four plain loads. Gather instructions are slower on most processors.
  static Quad gather(const double* x, const int* index) {
    return {Pair{x[index[0]], x[index[1]]}, Pair{x[index[2]], x[index[3]]}};
  }
  void store(double* to) const {
    std::memcpy(to, &low_, sizeof(Pair));
    std::memcpy(to + 2, &high_, sizeof(Pair));
  }

  /// Keeps so many lanes, from 0 to 4. The others become zero, even from NaN.
  [[nodiscard]] Quad first(std::ptrdiff_t count) const {
    static constexpr std::array<std::int64_t, 8> masks{-1, -1, -1, -1, 0, 0, 0, 0};
    const auto masked = [from = masks.data() + 4 - count](Pair pair, int lane) {
      return __builtin_bit_cast(Pair, __builtin_bit_cast(Bits, pair) & pair_at<Bits>(from + lane));
    };
    return {masked(low_, 0), masked(high_, 2)};
  }

  [[nodiscard]] double operator[](int lane) const { return lane < 2 ? low_[lane] : high_[lane - 2]; }
  Quad operator+(Quad other) const { return {low_ + other.low_, high_ + other.high_}; }
  Quad operator-(Quad other) const { return {low_ - other.low_, high_ - other.high_}; }
  Quad operator*(Quad other) const { return {low_ * other.low_, high_ * other.high_}; }
  Quad& operator+=(Quad other) { return *this = *this + other; }
  [[nodiscard]] Quad abs() const {
    const auto unsigned_pair = [](Pair pair) {
      return __builtin_bit_cast(Pair, __builtin_bit_cast(Bits, pair) & INT64_MAX);
    };
    return {unsigned_pair(low_), unsigned_pair(high_)};
  }
  [[nodiscard]] Quad min(Quad other) const { return {lesser(low_, other.low_), lesser(high_, other.high_)}; }
  [[nodiscard]] Quad max(Quad other) const { return {greater(low_, other.low_), greater(high_, other.high_)}; }

  [[nodiscard]] double sum() const {
    const Pair both = low_ + high_;
    return both[0] + both[1];
  }
  [[nodiscard]] double least() const {
    const Pair both = lesser(low_, high_);
    return lesser(both[0], both[1]);
  }
  [[nodiscard]] double largest() const {
    const Pair both = greater(low_, high_);
    return greater(both[0], both[1]);
  }

 private:
  using Pair = double __attribute__((vector_size(16)));
  using Bits = std::int64_t __attribute__((vector_size(16)));

  Quad(Pair low, Pair high) : low_(low), high_(high) {}

  template <class Vector>
  static Vector pair_at(const void* from) {
    Vector pair;
    std::memcpy(&pair, from, sizeof pair);
    return pair;
  }
  template <class T>
  static T lesser(T a, T b) {
    return a < b ? a : b;
  }
  template <class T>
  static T greater(T a, T b) {
    return a > b ? a : b;
  }

  Pair low_{};
  Pair high_{};
};

}  // namespace perpend
