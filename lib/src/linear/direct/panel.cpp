#include "linear/direct/panel.hpp"

#include <array>
#include <cstdint>

#include "base/compiler.hpp"
#include "base/quad.hpp"
#include "linear/direct/lapack.hpp"

namespace perpend {
namespace {

/// Columns eliminated between two matrix products.
constexpr int strip_width = 8;
constexpr int prefetch_distance = 1024;

/// out[begin:end] -= the four columns from `first` on, times their multiples.
void subtract_four(const double* first, int stride, std::array<double, 4> multiples, int begin, int end, double* out) {
  const auto [a, b, c, d] = multiples;
  const double* second = first + stride;
  const double* third = second + stride;
  const double* fourth = third + stride;
  int i = begin;
  for (; i + 4 <= end; i += 4) {
    const auto times = [i](double multiple, const double* column) { return Quad(multiple) * Quad::load(column + i); };
    const Quad sum = (times(a, first) + times(b, second)) + (times(c, third) + times(d, fourth));
    (Quad::load(out + i) - sum).store(out + i);
  }
  for (; i < end; ++i) out[i] -= ((a * first[i]) + (b * second[i])) + ((c * third[i]) + (d * fourth[i]));
}

void subtract_one(const double* column, double multiple, int begin, int end, double* out) {
  int i = begin;
  for (; i + 4 <= end; i += 4) (Quad::load(out + i) - (Quad(multiple) * Quad::load(column + i))).store(out + i);
  for (; i < end; ++i) out[i] -= multiple * column[i];
}

/// The products of x[begin:end] with so many columns from `first` on.
template <int count>
std::array<double, count> dots(const double* first, int stride, int begin, int end, const double* x) {
  std::array<Quad, count> partial{};
  int i = begin;
  for (; i + 4 <= end; i += 4) {
    for (int k = 0; k < count; ++k) partial[k] += Quad::load(x + i) * Quad::load(first + (k * stride) + i);
  }
  std::array<double, count> sums{};
  for (int k = 0; k < count; ++k) sums[k] = partial[k].sum();
  for (; i < end; ++i) {
    for (int k = 0; k < count; ++k) sums[k] += x[i] * first[(k * stride) + i];
  }
  return sums;
}

PERPEND_FLATTEN bool eliminate_strip(const Panel& panel, int first, int end, double* diagonal) {
  const int height = panel.height;
  for (int j = first; j < end; ++j) {
    double* out = panel.column(j);
    const auto multiple = [&](int k) { return panel.column(k)[j] * panel.column(k)[k]; };
    int k = first;
    for (; k + 4 <= j; k += 4) {
      subtract_four(panel.column(k), height, {multiple(k), multiple(k + 1), multiple(k + 2), multiple(k + 3)}, j,
                    height, out);
    }
    for (; k < j; ++k) subtract_one(panel.column(k), multiple(k), j, height, out);
    out[j] = safe_pivot(out[j], diagonal[j]);
    if (!std::isnormal(out[j])) return false;
    const double inverse = diagonal[j] = 1 / out[j];
    int i = j + 1;
    for (; i + 4 <= height; i += 4) (Quad::load(out + i) * Quad(inverse)).store(out + i);
    for (; i < height; ++i) out[i] *= inverse;
  }
  return true;
}

/// Panels lie one after the other, and are read in too short pieces for the processor to see that by itself.
void prefetch_beside(const double* values, std::ptrdiff_t distance, int count) {
  const std::uintptr_t first = reinterpret_cast<std::uintptr_t>(values) + (distance * sizeof(double));
  for (int k = 0; k < count; k += 8) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the address may lie outside the array.
    PERPEND_PREFETCH(reinterpret_cast<const void*>(first + (k * sizeof(double))), 0, 2);
  }
}

/// On the panel's rows of x, gathered in y.
PERPEND_FLATTEN void substitute_down(const Panel& panel, double* y) {
  int j = 0;
  for (; j + 4 <= panel.width; j += 4) {
    const auto entry = [&](int i, int k) { return panel.column(j + k)[j + i]; };
    prefetch_beside(panel.column(j), prefetch_distance, 4 * panel.height);
    const double a = y[j];
    const double b = y[j + 1] -= entry(1, 0) * a;
    const double c = y[j + 2] = (y[j + 2] - (entry(2, 0) * a)) - (entry(2, 1) * b);
    const double d = y[j + 3] = ((y[j + 3] - (entry(3, 0) * a)) - (entry(3, 1) * b)) - (entry(3, 2) * c);
    subtract_four(panel.column(j), panel.height, {a, b, c, d}, j + 4, panel.height, y);
  }
  for (; j < panel.width; ++j) subtract_one(panel.column(j), y[j], j + 1, panel.height, y);
}

PERPEND_FLATTEN void substitute_up(const Panel& panel, double* y) {
  int j = panel.width - 4;
  for (; j >= 0; j -= 4) {
    const auto entry = [&](int i, int k) { return panel.column(j + k)[j + i]; };
    prefetch_beside(panel.column(j), -prefetch_distance, 4 * panel.height);
    const std::array<double, 4> sums = dots<4>(panel.column(j), panel.height, j + 4, panel.height, y);
    const double d = y[j + 3] -= sums[3];
    const double c = y[j + 2] = (y[j + 2] - sums[2]) - (entry(3, 2) * d);
    const double b = y[j + 1] = ((y[j + 1] - sums[1]) - (entry(3, 1) * d)) - (entry(2, 1) * c);
    y[j] = (((y[j] - sums[0]) - (entry(3, 0) * d)) - (entry(2, 0) * c)) - (entry(1, 0) * b);
  }
  for (j += 3; j >= 0; --j) y[j] -= dots<1>(panel.column(j), 0, j + 1, panel.height, y)[0];
}

}  // namespace

void subtract_matrix_product(int height, int width, int depth, Strided left, const double* right, Strided target,
                             double keep) {
  const double minus_one = -1;
  dgemm_("N", "T", &height, &width, &depth, &minus_one, left.values, &left.stride, right, &width, &keep, target.values,
         &target.stride, 1, 1);
}

void Panel::subtract_product(int first, int count, int depth, double* scratch, Strided target, double keep) const {
  for (int k = 0; k < depth; ++k) {
    const double* entries = column(k);
    const double pivot = entries[k];
    for (int j = 0; j < count; ++j) scratch[(k * count) + j] = entries[first + j] * pivot;
  }
  subtract_matrix_product(height - first, count, depth, {values + first, height}, scratch, target, keep);
}

bool Panel::eliminate_strips(double* diagonal, double* scratch) const {
  for (int first = 0; first < width; first += strip_width) {
    const int end = std::min(first + strip_width, width);
    if (first > 0) subtract_product(first, end - first, first, scratch, {column(first) + first, height}, 1);
    if (!eliminate_strip(*this, first, end, diagonal)) return false;
  }
  return true;
}

void Panel::forward_in_blocks(double* x, double* scratch) const {
  for (int i = 0; i < height; ++i) scratch[i] = x[rows[i]];
  substitute_down(*this, scratch);
  for (int i = 0; i < height; ++i) x[rows[i]] = scratch[i];
}

void Panel::back_in_blocks(double* x, double* scratch) const {
  for (int i = 0; i < height; ++i) scratch[i] = x[rows[i]];
  substitute_up(*this, scratch);
  std::copy_n(scratch, width, x + rows[0]);
}

}  // namespace perpend
