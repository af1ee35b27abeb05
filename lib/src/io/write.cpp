#include <algorithm>
#include <deque>
#include <perpend/io.hpp>
#include <span>
#include <system_error>
#include <utility>
#include <vector>

#include "io/folder.hpp"
#include "io/output_file.hpp"

namespace perpend {
namespace {

using std::filesystem::path;

/// The values go column by column.
template <class Values>
void put_array(io::OutputFile& file, const Values& values, Eigen::Index columns = 1) {
  file.write("%%MatrixMarket matrix array real general\n");
  file.write(static_cast<Eigen::Index>(values.size()) / columns, ' ');
  file.write(columns, '\n');
  for (const auto value : values) file.write(value, '\n');
  file.finish();
}

void put_coordinates(io::OutputFile& file, const SparseMatrix& matrix) {
  file.write("%%MatrixMarket matrix coordinate real general\n");
  file.write(matrix.rows(), ' ');
  file.write(matrix.cols(), ' ');
  file.write(matrix.nonZeros(), '\n');
  for (int column = 0; column < matrix.cols(); ++column) {
    for (SparseMatrix::InnerIterator entry(matrix, column); entry; ++entry) {
      file.write(entry.row() + 1, ' ');
      file.write(column + 1, ' ');
      file.write(entry.value(), '\n');
    }
  }
  file.finish();
}

/// Changes to a problem folder, none of which shows until all its files are on the disk.
class FolderUpdate {
 public:
  explicit FolderUpdate(path folder) : folder_(std::move(folder)) {}
  FolderUpdate(const FolderUpdate&) = delete;
  FolderUpdate& operator=(const FolderUpdate&) = delete;

  ~FolderUpdate() {
    files_.clear();
    std::error_code error;
    for (const path& made : made_folders_)
      if (is_directory(symlink_status(made, error))) std::filesystem::remove(made, error);  // Only if it is empty.
  }

  void make_folder() {
    std::error_code error;
    for (path level = folder_; level.has_relative_path() && !exists(level, error); level = level.parent_path())
      made_folders_.push_back(level);
    create_directories(folder_, error);
    if (error) throw std::system_error(error, folder_.string() + ": cannot make this folder");
  }

  io::OutputFile& add(const path& file) {
    added_.push_back(file);
    return files_.emplace_back(file);
  }

  template <class Values>
  void add_or_drop(const path& file, const Values& values, Eigen::Index columns = 1) {
    if (std::ssize(values) > 0)
      put_array(add(file), values, columns);
    else
      drop(file);
  }

  void drop(const path& file) {
    std::error_code error;
    if (is_directory(symlink_status(file, error)))
      refuse_removal(std::make_error_code(std::errc::is_a_directory), file);
    stale_.push_back(file);
  }

  /// Call last. Drops what is left of a Qp or a friction problem. Beside an LCP, such files are the user's own.
  void drop_earlier_problem() {
    const auto drop_rest = [this](std::initializer_list<path> files) {
      for (const path& file : files)
        if (!file.empty() && std::ranges::find(added_, file) == added_.end()) drop(file);
    };
    const QpFiles qp = io::qp_layout(folder_);
    if (io::holds_qp(folder_)) drop_rest({qp.P, qp.A, qp.row_lower, qp.row_upper});
    const bool global = io::holds_global_friction(folder_);
    const FrictionFiles friction = io::friction_layout(folder_, global);
    if (global || io::holds_local_friction(folder_))
      drop_rest({friction.matrix, friction.load, friction.mu, friction.H, friction.offset});
  }

  void commit() {
    for (const path& file : stale_) {
      std::error_code error;
      std::filesystem::remove(file, error);
      if (error) refuse_removal(error, file);
    }
    for (io::OutputFile& file : files_) file.commit();
    made_folders_.clear();
  }

 private:
  [[noreturn]] static void refuse_removal(std::error_code error, const path& file) {
    throw std::system_error(error, file.string() + ": cannot remove it");
  }

  path folder_;
  std::vector<path> made_folders_;  ///< The innermost first.
  std::deque<io::OutputFile> files_;
  std::vector<path> added_;
  std::vector<path> stale_;
};

void write_parts(const path& folder, const SparseMatrix& matrix, const Vector& q, const Vector& lower,
                 const Vector& upper, const Vector& x0, const std::vector<int>* block_sizes) {
  const ProblemFiles files = io::folder_layout(folder);
  FolderUpdate update(folder);
  update.make_folder();
  put_coordinates(update.add(files.matrix), matrix);
  put_array(update.add(files.q), q);
  update.add_or_drop(files.lower, lower);
  update.add_or_drop(files.upper, upper);
  update.add_or_drop(files.x0, x0);
  if (block_sizes)
    put_array(update.add(files.blocks), *block_sizes);
  else
    update.drop(files.blocks);
  update.drop_earlier_problem();
  update.commit();
}

/// H is null for a local problem.
void write_friction_parts(const path& folder, const SparseMatrix& matrix, const Vector& load, const Vector& mu,
                          const SparseMatrix* H, const Vector& offset, const Vector& x0) {
  const FrictionFiles files = io::friction_layout(folder, H != nullptr);
  const ProblemFiles earlier = io::folder_layout(folder);
  FolderUpdate update(folder);
  update.make_folder();
  put_coordinates(update.add(files.matrix), matrix);
  put_array(update.add(files.load), load);
  put_array(update.add(files.mu), mu);
  if (H != nullptr) {
    put_coordinates(update.add(files.H), *H);
    put_array(update.add(files.offset), offset.size() != 0 ? offset : Vector::Zero(H->cols()));
    update.drop(earlier.q);
  } else {
    update.drop(earlier.matrix);
    update.drop(io::qp_layout(folder).P);
  }
  update.add_or_drop(files.x0, x0);
  for (const path& file : {earlier.lower, earlier.upper, earlier.blocks}) update.drop(file);
  update.drop_earlier_problem();
  update.commit();
}

}  // namespace

void detail::write_text(const path& file, std::string_view text) {
  io::OutputFile output(file);
  output.write(text);
  output.finish();
  output.commit();
}

void write_vector(const path& file, const Vector& vector) {
  io::OutputFile output(file);
  put_array(output, vector);
  output.commit();
}

void write_matrix(const path& file, const SparseMatrix& matrix) {
  io::OutputFile output(file);
  put_coordinates(output, matrix);
  output.commit();
}

void write_problem(const path& folder, const Lcp& problem, const Vector& x0) {
  write_parts(folder, problem.M, problem.q, problem.lower, problem.upper, x0, nullptr);
}

void write_problem(const path& folder, const Vlcp& problem, const Vector& x0) {
  write_parts(folder, problem.N, problem.q, problem.lower, Vector(), x0, &problem.block_sizes);
}

void write_problem(const path& folder, const Qp& problem, const Vector& x0) {
  const QpFiles files = io::qp_layout(folder);
  FolderUpdate update(folder);
  update.make_folder();
  put_coordinates(update.add(files.P), problem.P);
  put_array(update.add(files.q), problem.q);
  if (problem.A.rows() > 0)
    put_coordinates(update.add(files.A), problem.A);
  else
    update.drop(files.A);
  update.add_or_drop(files.row_lower, problem.row_lower);
  update.add_or_drop(files.row_upper, problem.row_upper);
  update.add_or_drop(files.lower, problem.lower);
  update.add_or_drop(files.upper, problem.upper);
  update.add_or_drop(files.x0, x0);
  const ProblemFiles earlier = io::folder_layout(folder);
  update.drop(earlier.matrix);
  update.drop(earlier.blocks);
  update.drop_earlier_problem();
  update.commit();
}

void detail::write_friction(const path& folder, const Friction& problem, const Vector& x0) {
  write_friction_parts(folder, problem.W, problem.q, problem.mu, nullptr, Vector(), x0);
}

void write_problem(const path& folder, const GlobalFriction& problem, const Vector& x0) {
  write_friction_parts(folder, problem.M, problem.f, problem.mu, &problem.H, problem.offset, x0);
}

void write_hints(const path& folder, const Hints& hints) {
  FolderUpdate update(folder);
  const auto add_table = [&](const char* name, const Eigen::MatrixXd& table) {
    update.add_or_drop(folder / name, std::span(table.data(), table.size()), table.cols());
  };
  update.make_folder();
  add_table(io::coordinates_file, hints.coordinates);
  update.add_or_drop(folder / io::components_file, hints.components);
  add_table(io::near_null_space_file, hints.near_null_space);
  update.commit();
}

void require_writable(const path& file) {
  // Opening a named pipe would wait for its reader, and closing it again would end that reader's input.
  if (std::error_code error; is_fifo(file, error)) return;
  const io::OutputFile trial(file);
}

}  // namespace perpend
