#include <cmath>
#include <initializer_list>
#include <optional>
#include <perpend/io.hpp>
#include <stdexcept>
#include <string>
#include <system_error>

#include "base/numbers.hpp"
#include "base/pointwise.hpp"
#include "io/folder.hpp"
#include "io/matrix_file.hpp"
#include "io/words.hpp"
#include "options/options.hpp"

namespace perpend {
namespace {

namespace fs = std::filesystem;
using io::Content;
using io::MatrixFile;

/// Passing over lower.csv or Upper.mtx in silence would solve another problem than the user meant.
void refuse_misnamed(const fs::path& absent) {
  std::error_code error;
  for (fs::directory_iterator entry(absent.parent_path(), error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const std::string name = io::lower_case(entry->path().filename().string());
    for (const char* extension : {".mtx", ".csv", ".txt", ".mtx.txt", ".mtx.gz"})
      if (name == io::lower_case(absent.stem().string()) + extension)
        throw std::invalid_argument(entry->path().string() + ": a problem folder calls this file " +
                                    absent.filename().string() + "; rename it, or move it away");
  }
}

void clear_absent(std::initializer_list<fs::path*> parts) {
  for (fs::path* part : parts) {
    if (io::is_present(*part)) continue;
    refuse_misnamed(*part);
    part->clear();
  }
}

/// Opens the vectors that go with a matrix, and checks their lengths.
class VectorsBeside {
 public:
  VectorsBeside(const MatrixFile& matrix, const fs::path& path) : matrix_(matrix), has_(path.string() + " has ") {}

  /// Null for an empty path.
  [[nodiscard]] std::unique_ptr<MatrixFile> for_rows(const fs::path& path, Content content) const {
    return open(path, content, matrix_.rows(), io::count_of(matrix_.rows(), "row", "rows"));
  }
  [[nodiscard]] std::unique_ptr<MatrixFile> for_columns(const fs::path& path, Content content) const {
    return open(path, content, matrix_.columns(), io::count_of(matrix_.columns(), "column", "columns"));
  }

 private:
  [[nodiscard]] std::unique_ptr<MatrixFile> open(const fs::path& path, Content content, int length,
                                                 const std::string& count) const {
    if (path.empty()) return nullptr;
    auto file = std::make_unique<MatrixFile>(path, content, matrix_.has_decimal_comma());
    file->require_length(length, has_ + count);
    return file;
  }

  const MatrixFile& matrix_;
  std::string has_;
};

std::string entry_label(Eigen::Index i) { return "entry " + std::to_string(i + 1); }

std::vector<int> read_block_sizes(MatrixFile& file, int rows, const fs::path& matrix) {
  Vector values;
  file.require_filled();
  file.read(values);
  for (Eigen::Index i = 0; i < values.size(); ++i)
    if (values[i] < 1 || values[i] != std::floor(values[i]))
      file.refuse(entry_label(i) + " is " + exact_text(values[i]) +
                  ", but a block has a whole number of rows, at least 1");
  if (values.sum() != rows)
    file.refuse("the blocks have " + exact_text(values.sum()) + " rows in all, but " + matrix.string() + " has " +
                std::to_string(rows));
  return {values.begin(), values.end()};
}

void require_ordered_bounds(const fs::path& lower_file, const Vector& lower, const fs::path& upper_file,
                            const Vector& upper, double default_lower) {
  const auto refuse = [](const fs::path& file, Eigen::Index i, double value, const std::string& why) {
    throw std::invalid_argument(file.string() + ": " + entry_label(i) + " is " + exact_text(value) + ", " + why);
  };
  for (Eigen::Index i = 0; i < lower.size(); ++i)
    if (lower[i] >= infinite_bound) refuse(lower_file, i, lower[i], "but a lower bound must be below 1e20");
  for (Eigen::Index i = 0; i < upper.size(); ++i) {
    if (upper[i] <= -infinite_bound) refuse(upper_file, i, upper[i], "but an upper bound must be above -1e20");
    if (lower.size() == 0 && upper[i] < default_lower)
      refuse(upper_file, i, upper[i], "below the default lower bound of " + exact_text(default_lower));
    if (lower.size() > 0 && upper[i] < lower[i])
      refuse(upper_file, i, upper[i],
             "below its lower bound of " + exact_text(lower[i]) + " in " + lower_file.string());
  }
}

/// The vectors that an LCP and a Qp both have. All are opened, and their lengths checked, before anything is read.
class CommonVectors {
 public:
  /// `files` is a ProblemFiles or a QpFiles.
  template <class Files>
  CommonVectors(const VectorsBeside& beside, const Files& files)
      : q_(beside.for_rows(files.q, Content::finite_vector)),
        lower_(beside.for_columns(files.lower, Content::bounds)),
        upper_(beside.for_columns(files.upper, Content::bounds)),
        x0_(beside.for_columns(files.x0, Content::finite_vector)) {}

  /// `problem` has q, lower and upper.
  template <class Problem>
  void read(Problem& problem, Vector& x0) const {
    q_->read(problem.q);
    if (lower_) lower_->read(problem.lower);
    if (upper_) upper_->read(problem.upper);
    if (x0_) x0_->read(x0);
  }

 private:
  std::unique_ptr<MatrixFile> q_, lower_, upper_, x0_;
};

void read_rows(const QpFiles& files, int unknowns, Qp& problem) {
  if (files.A.empty()) {
    const fs::path& stray = files.row_lower.empty() ? files.row_upper : files.row_lower;
    if (!stray.empty())
      throw std::invalid_argument(stray.string() + ": these bound the rows of A, but there is no A.mtx");
    return;
  }
  MatrixFile matrix(files.A, Content::matrix);
  if (matrix.columns() != unknowns)
    matrix.refuse("it has " + io::count_of(matrix.columns(), "column", "columns") + ", but " + files.P.string() +
                  " has " + std::to_string(unknowns));
  const VectorsBeside beside(matrix, files.A);
  const auto lower = beside.for_rows(files.row_lower, Content::bounds);
  const auto upper = beside.for_rows(files.row_upper, Content::bounds);
  matrix.require_filled();
  matrix.read(problem.A);
  if (lower) lower->read(problem.row_lower);
  if (upper) upper->read(problem.row_upper);
  require_ordered_bounds(files.row_lower, problem.row_lower, files.row_upper, problem.row_upper, -infinity);
}

void require_square_matrix(const MatrixFile& matrix, const std::string& name) {
  if (matrix.rows() == matrix.columns()) return;
  matrix.refuse("it is " + std::to_string(matrix.rows()) + " by " + std::to_string(matrix.columns()) + ", but " + name +
                " must be square");
}

/// `matrix` has a column for each of the forces.
void read_coefficients(const fs::path& path, const MatrixFile& matrix, const fs::path& matrix_path, Vector& mu) {
  MatrixFile file(path, Content::finite_vector, matrix.has_decimal_comma());
  if (matrix.columns() != 2 * file.length() && matrix.columns() != 3 * file.length())
    file.refuse("it has " + io::count_of(file.length(), "entry", "entries") + " and " + matrix_path.string() + " has " +
                io::count_of(matrix.columns(), "column", "columns") +
                ", which do not make whole contacts: each needs one coefficient, and 2 or 3 columns");
  file.read(mu);
  for (Eigen::Index i = 0; i < mu.size(); ++i)
    if (mu[i] < 0)
      file.refuse(entry_label(i) + " is " + exact_text(mu[i]) + ", but a coefficient of friction must not be negative");
}

Eigen::MatrixXd read_hint_table(const fs::path& path, Eigen::Index unknowns) {
  // A few bytes can declare a dense array of any size.
  constexpr int most_columns = 100;
  MatrixFile file(path, Content::matrix);
  if (file.rows() > unknowns || file.columns() > most_columns)
    file.refuse("it is " + std::to_string(file.rows()) + " by " + std::to_string(file.columns()) +
                ", but may have at most a row for each of the " + std::to_string(unknowns) + " unknowns, and " +
                std::to_string(most_columns) + " columns");
  SparseMatrix table;
  file.read(table);
  return table.toDense();
}

std::vector<int> read_components(const fs::path& path, Eigen::Index unknowns) {
  MatrixFile file(path, Content::finite_vector);
  if (file.length() > unknowns)
    file.require_length(unknowns, "the problem has " + std::to_string(unknowns) + " unknowns");
  Vector values;
  file.read(values);
  for (Eigen::Index i = 0; i < values.size(); ++i)
    if (values[i] < -1 || values[i] > 2 || values[i] != std::floor(values[i]))
      file.refuse(entry_label(i) + " is " + exact_text(values[i]) + ", but a component is 0, 1, 2 or -1");
  return {values.begin(), values.end()};
}

/// Keeps the hint only if it can be read, and agrees with those before it.
template <class Hint>
void try_hint(const fs::path& file, Hint (*read)(const fs::path&, Eigen::Index), Eigen::Index unknowns, Hint& hint,
              StoredHints& stored) {
  std::string place;  // The readers name the file themselves.
  try {
    if (!io::is_present(file)) {
      refuse_misnamed(file);
      return;
    }
    hint = read(file, unknowns);
    place = file.string() + ": ";
    validate_hints(stored.hints, unknowns);
  } catch (const std::invalid_argument& error) {
    hint = Hint();
    stored.notes.push_back("a hint is ignored: " + place + error.what());
  }
}

}  // namespace

std::shared_ptr<Vector> detail::read_vector(const fs::path& file, std::optional<Eigen::Index> size) {
  MatrixFile source(file, Content::any_vector);
  if (size)
    source.require_length(*size, "should have " + std::to_string(*size));
  else
    source.require_filled();
  auto vector = std::make_shared<Vector>();
  source.read(*vector);
  return vector;
}

std::shared_ptr<SparseMatrix> detail::read_matrix(const fs::path& file) {
  MatrixFile source(file, Content::matrix);
  source.require_filled();
  auto matrix = std::make_shared<SparseMatrix>();
  source.read(*matrix);
  return matrix;
}

ProblemFiles problem_files(const fs::path& folder) {
  std::error_code error;
  if (!fs::is_directory(folder, error))
    throw std::invalid_argument(folder.string() + ": " + (error ? error.message() : "this is not a problem folder"));
  if (io::holds_qp(folder))
    throw std::invalid_argument(folder.string() + ": this folder holds a Qp, with P.mtx and no M.mtx; see qp_files");
  if (io::holds_local_friction(folder) || io::holds_global_friction(folder))
    throw std::invalid_argument(folder.string() + ": this folder holds a friction problem; see friction_files");
  ProblemFiles files = io::folder_layout(folder);
  clear_absent({&files.lower, &files.upper, &files.x0, &files.blocks});
  return files;
}

std::optional<QpFiles> qp_files(const fs::path& folder) {
  if (!io::holds_qp(folder)) return {};
  QpFiles files = io::qp_layout(folder);
  clear_absent({&files.A, &files.row_lower, &files.row_upper, &files.lower, &files.upper, &files.x0});
  return files;
}

std::optional<FrictionFiles> friction_files(const fs::path& folder) {
  const bool global = io::holds_global_friction(folder);
  if (!global && !io::holds_local_friction(folder)) return {};
  const ProblemFiles other = io::folder_layout(folder);
  for (const fs::path& bounds : {other.lower, other.upper})
    if (io::is_present(bounds)) throw std::invalid_argument(bounds.string() + ": a friction problem has no bounds");
  FrictionFiles files = io::friction_layout(folder, global);
  clear_absent({&files.x0});
  return files;
}

std::shared_ptr<detail::ProblemParts> detail::read_problem(const ProblemFiles& files) {
  if (files.matrix.empty() || files.q.empty())
    throw std::invalid_argument("a problem needs files for its matrix and q");
  if (!files.blocks.empty() && !files.upper.empty())
    throw std::invalid_argument(files.upper.string() + ": a vertical LCP has no upper bounds");

  MatrixFile matrix(files.matrix, Content::matrix);
  if (files.blocks.empty()) matrix.require_square();
  const VectorsBeside beside(matrix, files.matrix);
  const CommonVectors vectors(beside, files);
  const auto blocks = beside.for_columns(files.blocks, Content::finite_vector);
  matrix.require_filled();

  auto parts = std::make_shared<ProblemParts>();
  if (blocks) parts->block_sizes = read_block_sizes(*blocks, matrix.rows(), files.matrix);
  matrix.read(parts->matrix);
  vectors.read(*parts, parts->x0);
  require_ordered_bounds(files.lower, parts->lower, files.upper, parts->upper, 0);
  return parts;
}

std::shared_ptr<StoredQp> detail::read_qp(const QpFiles& files) {
  if (files.P.empty() || files.q.empty()) throw std::invalid_argument("a Qp needs files for P and q");
  MatrixFile matrix(files.P, Content::matrix);
  require_square_matrix(matrix, "P");
  const CommonVectors vectors(VectorsBeside(matrix, files.P), files);
  matrix.require_filled();

  auto stored = std::make_shared<StoredQp>();
  Qp& problem = stored->problem;
  read_rows(files, matrix.columns(), problem);
  matrix.read(problem.P);
  vectors.read(problem, stored->x0);
  require_ordered_bounds(files.lower, problem.lower, files.upper, problem.upper, -infinity);
  return stored;
}

std::shared_ptr<detail::FrictionParts> detail::read_friction(const FrictionFiles& files) {
  if (files.matrix.empty() || files.load.empty() || files.mu.empty())
    throw std::invalid_argument("a friction problem needs files for its matrix, its load and mu");
  if (files.H.empty() && !files.offset.empty())
    throw std::invalid_argument(files.offset.string() + ": only a problem with H has an offset");
  MatrixFile matrix(files.matrix, Content::matrix);
  require_square_matrix(matrix, files.H.empty() ? "W" : "M");
  const auto H = files.H.empty() ? nullptr : std::make_unique<MatrixFile>(files.H, Content::matrix);
  if (H && H->rows() != matrix.rows())
    H->refuse("it has " + io::count_of(H->rows(), "row", "rows") + ", but " + files.matrix.string() + " has " +
              std::to_string(matrix.rows()));
  const MatrixFile& of_forces = H ? *H : matrix;
  const fs::path& forces_path = H ? files.H : files.matrix;
  const auto load = VectorsBeside(matrix, files.matrix).for_rows(files.load, Content::finite_vector);
  const VectorsBeside beside(of_forces, forces_path);
  const auto offset = beside.for_columns(files.offset, Content::finite_vector);
  const auto x0 = beside.for_columns(files.x0, Content::finite_vector);
  matrix.require_filled();
  if (H && H->columns() > H->rows()) H->require_filled();  // Most unknowns of a body touch nothing.

  auto parts = std::make_shared<FrictionParts>();
  read_coefficients(files.mu, of_forces, forces_path, parts->mu);
  matrix.read(parts->matrix);
  load->read(parts->load);
  if (H) H->read(parts->H);
  if (offset) offset->read(parts->offset);
  if (x0) x0->read(parts->x0);
  return parts;
}

std::shared_ptr<StoredHints> detail::read_hints(const fs::path& folder, Eigen::Index unknowns) {
  auto stored = std::make_shared<StoredHints>();
  Hints& hints = stored->hints;
  try_hint(folder / io::components_file, read_components, unknowns, hints.components, *stored);
  try_hint(folder / io::coordinates_file, read_hint_table, unknowns, hints.coordinates, *stored);
  try_hint(folder / io::near_null_space_file, read_hint_table, unknowns, hints.near_null_space, *stored);
  return stored;
}

}  // namespace perpend
