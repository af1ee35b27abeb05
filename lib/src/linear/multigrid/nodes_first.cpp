// A link joins two consecutive unknowns, and its strength is the overlap of their patterns. A node is a run whose
// inner links are stronger than those at its ends.
#include "linear/multigrid/nodes_first.hpp"

#include <utility>
#include <vector>

#include "linear/multigrid/node_matching.hpp"
#include "linear/multigrid/node_tests.hpp"

namespace perpend {
namespace {

constexpr std::uint8_t no_role = 255;

/// The link between unknown i and the one before.
float link_before(const SparseMatrix& transposed, int i) {
  return i > 0 && i < transposed.cols() ? pattern_overlap(transposed, i - 1, i) : 0;
}

/// The weakest inner link of a run, or 0 unless it beats those at both ends.
template <class Link>
float cohesion(int begin, int end, Link link) {
  const float outer = std::max(link(begin), link(end));
  float inner = 1;
  for (int i = begin + 1; i < end && inner > outer; ++i) inner = std::min(inner, link(i));
  return inner > outer ? inner : 0;
}

/// The place of unknown i in a node that has all fields, or -1.
int place_in_whole_node(const SparseMatrix& transposed, int i, int fields) {
  const auto link = [&](int j) { return link_before(transposed, j); };
  for (int place = 0; place < fields && place <= i; ++place) {
    const int end = i - place + fields;
    if (end <= transposed.cols() && cohesion(i - place, end, link) > 0) return place;
  }
  return -1;
}

/// The cohesion that a run needs to be a node, from a sample. Zero if that shows no nodes of so many fields.
float least_cohesion(const SparseMatrix& transposed, int fields) {
  const auto place_of = [&](int i) { return place_in_whole_node(transposed, i, fields); };
  std::vector<float> found;
  const auto is_in_node = [&](int i) {
    const int place = place_of(i);
    if (place < 0) return false;
    found.push_back(cohesion(i - place, i - place + fields, [&](int j) { return link_before(transposed, j); }));
    return found.back() > 0.35;
  };
  if (!is_common(transposed.cols(), 0.5, is_in_node)) return 0;
  int tried = 0;
  while (tried < layout_samples / 2 && !fields_cancel(transposed, sampled_row(tried, transposed.cols()), place_of))
    ++tried;
  if (tried == layout_samples / 2) return 0;
  const auto quartile = found.begin() + (std::ssize(found) / 4);
  std::ranges::nth_element(found, quartile);
  return 0.8F * *quartile;
}

/// The role of an unknown in a whole node is its field. In a shorter run it is a code for the run's length and the
/// place within it.
Array<std::uint8_t> find_roles(const Array<float>& links, int fields, float least) {
  const auto size = static_cast<int>(links.size()) - 1;
  Array<std::uint8_t> roles(size, no_role);
  for (int length = fields; length >= 1; --length) {
    for (int begin = 0, end = 1; end <= size; ++end) {
      if (roles[end - 1] != no_role) begin = end;
      if (end - begin < length) continue;
      // Where two nodes have one pattern, as across a wall that is one element thick, only counting parts them.
      const bool one_pattern = std::all_of(&links[begin + 1], &links[end], [](float link) { return link == 1; });
      if (!one_pattern && cohesion(begin, end, [&](int i) { return links[i]; }) < least) {
        ++begin;
        continue;
      }
      for (int place = 0; place < length; ++place)
        roles[begin++] = static_cast<std::uint8_t>(length == fields ? place : (length * most_fields) + place);
    }
  }
  return roles;
}

/// Along a wall, unknowns with one role are of one field, which is the one that makes the row cancel. Fields ascend
/// within a run, and `previous` is that of the unknown before.
int infer_field(const SparseMatrix& transposed, const Array<std::uint8_t>& roles, int i, int previous, int fields) {
  std::array<double, most_fields> sums{};
  double alike = 0;
  for (SparseMatrix::InnerIterator entry(transposed, i); entry; ++entry) {
    const int role = roles[entry.index()];
    if (role < most_fields) sums[role] += entry.value();
    if (role == roles[i]) alike += entry.value();
  }
  const int place = roles[i] % most_fields;
  const int least = place == 0 ? 0 : previous + 1;
  const int most = fields - (roles[i] / most_fields) + place;
  const std::span candidates = std::span(sums).subspan(least, most - least + 1);
  const auto best = std::ranges::min_element(candidates, {}, [&](double sum) { return std::abs(sum + alike); });
  return least + static_cast<int>(best - candidates.begin());
}

NodeLayout layout_of_runs(const SparseMatrix& transposed, int fields, float least, const Team& team) {
  const auto size = static_cast<int>(transposed.cols());
  // A component that was replaced by a row of the identity may stand in the middle of its node.
  const auto is_coupled = [&](int i) { return columns_of(transposed, i).size() > 1; };
  Array<int> coupled;
  for (int i = 0; i < size; ++i) {
    if (is_coupled(i)) coupled.push_back(i);
  }
  Array<float> links(coupled.size() + 1, 0);
  team.for_each(static_cast<int>(coupled.size()), [&](int k) {
    if (k > 0) links[k] = pattern_overlap(transposed, coupled[k - 1], coupled[k]);
  });
  const Array<std::uint8_t> coupled_roles = find_roles(links, fields, least);
  Array<std::uint8_t> roles(size);
  for (int i = 0, k = 0; i < size; ++i) roles[i] = is_coupled(i) ? coupled_roles[k++] : no_role;

  NodeLayout layout{fields, true, Array<int>(size), Array<std::uint8_t>(size, 0)};
  for (int i = 0, k = 0, nodes = 0, node = 0, previous = 0; i < size; ++i) {
    if (!is_coupled(i)) {
      layout.node[i] = nodes++;
      continue;
    }
    const int field = roles[i] < most_fields ? roles[i] : infer_field(transposed, roles, i, previous, fields);
    // This also joins the pieces of a node that did not stand out from its neighbours.
    const bool continues = links[k++] > least / 2 && field > previous;
    if (!continues) node = nodes++;
    layout.node[i] = node;
    layout.field[i] = static_cast<std::uint8_t>(field);
    previous = field;
  }
  layout.interleaved = are_consecutive(layout.node);
  return layout;
}

NodeLayout layout_by_counting(int size, int fields) {
  NodeLayout layout{fields, true, Array<int>(size), Array<std::uint8_t>(size)};
  for (int i = 0; i < size; ++i) {
    layout.node[i] = i / fields;
    layout.field[i] = static_cast<std::uint8_t>(i % fields);
  }
  return layout;
}

}  // namespace

NodeLayout find_nodes_first(const SparseMatrix& transposed, const Team& team) {
  const auto size = static_cast<int>(transposed.cols());
  for (int fields = most_fields; fields >= 2; --fields) {
    const float least = least_cohesion(transposed, fields);
    if (least == 0) continue;
    NodeLayout layout = layout_of_runs(transposed, fields, least, team);
    if (explains(transposed, 0.1, [&](int i) { return layout.field[i]; })) return layout;
  }
  // Finite differences can leave the unknowns of a node few columns in common.
  for (int fields = most_fields; fields >= 2; --fields) {
    if (size % fields == 0 && explains(transposed, 0.4, [fields](int i) { return i % fields; }))
      return layout_by_counting(size, fields);
  }
  return {};
}

}  // namespace perpend
