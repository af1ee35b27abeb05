// The names in a problem folder.
#pragma once

#include <filesystem>
#include <perpend/io.hpp>

namespace perpend::io {

/// Where each part goes, whether it is there or not.
inline ProblemFiles folder_layout(const std::filesystem::path& folder) {
  return {.matrix = folder / "M.mtx",
          .q = folder / "q.mtx",
          .lower = folder / "lower.mtx",
          .upper = folder / "upper.mtx",
          .x0 = folder / "x0.mtx",
          .blocks = folder / "blocks.mtx"};
}

}  // namespace perpend::io
