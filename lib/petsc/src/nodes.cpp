#include "nodes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/numbers.hpp"
#include "linear/multigrid/coarsening.hpp"

namespace perpend::petsc {
namespace {

using Rotations = std::vector<Array<double>>;

/// The values at the coarse nodes' anchors, with the ghosts.
Rotations coarse_rotations(const Interpolation& nodal, const Rotations& fine) {
  if (fine.empty()) return {};
  const Halo halo(nodal.coarse);
  const Rows<float>& weights = nodal.rows;
  const auto sum_over_anchors = [&](const Array<double>& values) {
    Array<double> sums(std::max(nodal.coarse.extent(), 1), 0);
    for (int node = 0; node < weights.size(); ++node) {
      for (int k = weights.start[node]; k < weights.start[node + 1]; ++k) {
        if (weights.value[k] >= anchor_weight) sums[weights.column[k]] += values[node];
      }
    }
    halo.combine(sums, MPI_SUM);
    halo.fetch(sums);
    return sums;
  };
  const Array<double> count = sum_over_anchors(Array<double>(weights.size(), 1));
  Rotations coarse;
  for (const Array<double>& values : fine) {
    Array<double>& mean = coarse.emplace_back(sum_over_anchors(values));
    for (std::size_t c = 0; c < mean.size(); ++c) mean[c] /= std::max(count[c], 1.0);
  }
  return coarse;
}

double weighted_mean(const Rows<float>& weights, int node, const Array<double>& values) {
  double total = 0;
  for (int k = weights.start[node]; k < weights.start[node + 1]; ++k) total += weights.value[k];
  return total == 0 ? 0 : weights.view().dot(node, values.data()) / total;
}

Interpolation spread_with(const Interpolation& nodal, int fields, int fine_block, const Rotations& fine,
                          const Rotations& coarse) {
  const Rows<float>& weights = nodal.rows;
  const int count = static_cast<int>(fine.size()) / fields;
  const int block = fields + count;
  Numbering numbering(nodal.coarse.comm(), PetscInt{nodal.coarse.own()} * block);
  for (int ghost = nodal.coarse.own(); ghost < nodal.coarse.extent(); ++ghost) {
    for (int c = 0; c < block; ++c) numbering.local((nodal.coarse.global(ghost) * block) + c);
  }
  const auto write_row = [&](int i, int /*worker*/, RowWriter<float>& writer) {
    const int node = i / fine_block;
    const int field = i % fine_block;
    const int begin = weights.start[node];
    const int end = weights.start[node + 1];
    const auto room = writer.room((end - begin) * (1 + count));
    int length = 0;
    const auto put = [&](int k, int unknown, double share) {
      room.column[length] = (weights.column[k] * block) + unknown;
      room.value[length++] = static_cast<float>(weights.value[k] * share);
    };
    for (int k = begin; k < end; ++k) put(k, field, 1);
    for (int m = 0; m < count && field < fields; ++m) {
      const Array<double>& anchored = coarse[(m * fields) + field];
      const double mean = weighted_mean(weights, node, anchored);
      for (int k = begin; k < end; ++k) {
        const double arm = fine[(m * fields) + field][node] - ((anchored[weights.column[k]] + mean) / 2);
        if (std::abs(arm) > 1e-9) put(k, fields + m, arm);  // Less is rounding, since no value exceeds 1.
      }
    }
    writer.finish(length);
  };
  const std::size_t expected = static_cast<std::size_t>(weights.entries()) * fine_block * (1 + count);
  return {std::move(numbering), assemble_rows<float>(Team(), weights.size() * fine_block, expected, write_row), block,
          fields};
}

}  // namespace

RankMatrix nodal_matrix(const RankMatrix& matrix, const Flags& uncoupled, int fields) {
  const Numbering& unknowns = matrix.numbering();
  const Rows<double>& rows = matrix.rows;
  Numbering nodes(unknowns.comm(), matrix.size() / fields);
  Array<int> node_of(unknowns.extent());
  Array<int> field_of(unknowns.extent());
  for (int i = 0; i < unknowns.extent(); ++i) {
    node_of[i] = nodes.local(unknowns.global(i) / fields);
    field_of[i] = static_cast<int>(unknowns.global(i) % fields);
  }
  RowAccumulator sums(nodes.extent());
  return assemble_matrix(std::move(nodes), rows.entries() / fields, [&](int node) {
    RowSum sum = sums.start();
    double couplings = 0;
    // The sum of the blocks' traces is what holds a node down.
    double total = 0;
    double least = infinity;
    for (int i = node * fields; i < (node + 1) * fields; ++i) {
      if (uncoupled[i] != 0) continue;
      double own = matrix.diagonal[i];
      for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
        const int j = rows.column[k];
        if (uncoupled[j] != 0) continue;
        const double norm = node_of[j] == node ? 0 : std::abs(rows.value[k]);
        sum.add(node_of[j], -norm);
        couplings += norm;
        own += field_of[j] == field_of[i] ? rows.value[k] : 0;
      }
      total += own;
      least = std::min(least, own);
    }
    sum.add(node, couplings + (std::max(std::min(total, least * fields / least_hold), 0.0) * fields));
    return sum;
  });
}

NodalModes::NodalModes(const NearNullSpace& space) : fields_(space.fields), block_(space.fields) {
  for (int m = fields_; m < std::ssize(space.modes); ++m) {
    double largest = 0;
    ok(VecNorm(space.modes[m], NORM_INFINITY, &largest));
    const Read mode(space.modes[m]);
    for (int field = 0; field < fields_; ++field) {
      Array<double>& values = rotations_.emplace_back();
      for (PetscInt i = field; i < mode.size(); i += fields_) values.push_back(mode[i] / largest);
    }
  }
}

Interpolation NodalModes::spread(const Interpolation& nodal) {
  Rotations coarse = coarse_rotations(nodal, rotations_);
  Interpolation interpolation = spread_with(nodal, fields_, block_, rotations_, coarse);
  rotations_ = std::move(coarse);
  block_ = interpolation.block;
  return interpolation;
}

}  // namespace perpend::petsc
