// What the command prints about a solve.
#pragma once

#include <cstddef>
#include <perpend/result.hpp>
#include <string>

namespace perpend::command {

/// Progress on standard error: a table if verbose, else one line that rewrites itself if that is a terminal.
class ProgressDisplay {
 public:
  explicit ProgressDisplay(bool verbose);
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  /// Wipes the live line.
  ~ProgressDisplay();

  void show(const Progress& progress);

 private:
  void redraw(const std::string& line);

  bool verbose_;
  bool live_;
  bool has_heading_ = false;
  double next_redraw_ = 0;
  std::size_t drawn_ = 0;  ///< The columns that the live line covers.
};

/// Readies the process for a solve that shows its progress and that Ctrl-C stops.
class WatchedSolve {
 public:
  WatchedSolve(Options options, bool verbose);

  /// Valid while this object lives.
  [[nodiscard]] const Options& options() const { return options_; }

 private:
  ProgressDisplay display_;
  Options options_;
};

/// Each of these ends with a newline.
std::string summary_text(const Result& result);
std::string attempts_text(const Result& result);
std::string json_text(const Result& result);
std::string json_text(const Verdict& verdict, Eigen::Index n);

}  // namespace perpend::command
