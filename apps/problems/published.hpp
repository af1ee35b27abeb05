// The linear test problems of the hybrid and SQP papers, with the iteration counts that those papers print.
#pragma once

#include <perpend/problems.hpp>
#include <string>
#include <vector>

namespace perpend::problems {

struct PublishedRun {
  std::string name;
  Lcp problem;
  double start = 0;  ///< Every entry of x0.
  int printed_iterations = 0;
};

/// Table 2 of Huang, Zhang and Han: Murty's and Fathi's matrices.
std::vector<PublishedRun> hybrid_table();
/// Table 1 of Zhang, Chen and Zhuo.
std::vector<PublishedRun> sqp_table();

}  // namespace perpend::problems
