#include <doctest/doctest.h>

#include <bit>
#include <cmath>
#include <cstdint>
#include <locale>
#include <perpend/io.hpp>
#include <string>
#include <vector>

#include "support/lcp.hpp"
#include "support/scratch.hpp"

namespace perpend::test {
namespace {

Lcp boxed_pair() { return {mat({{2, -1}, {0, 0.1}}), vec({1, -1.0 / 3}), vec({-inf, 0}), vec({5, inf})}; }

/// Puts one file into a sound folder of two unknowns.
void check_folder_refusal(const std::string& name, const std::string& text, const std::string& expected) {
  Scratch folder;
  folder.put("M.mtx", "2 0\n0 2\n");
  folder.put("q.mtx", "1 1\n");
  folder.put(name, text);
  check_refusal([&] { read_problem(folder.path()); }, expected);
}

TEST_CASE("every double reads back to the bit") {
  std::mt19937_64 bits(1);
  Vector values(20'000);
  for (double& value : values) value = std::bit_cast<double>(bits());
  values.head(6) = vec({-0.0, 5e-324, 1.7976931348623157e308, inf, -inf, 1e22});
  const Scratch folder;
  write_vector(folder / "x", values);
  const Vector read = read_vector(folder / "x", values.size());
  CHECK((read.array() == values.array() || (read.array().isNaN() && values.array().isNaN())).all());
  CHECK(std::signbit(read[0]));
}

TEST_CASE("the global locale changes neither writing nor reading") {
  struct German : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
    [[nodiscard]] char do_thousands_sep() const override { return '.'; }
    [[nodiscard]] std::string do_grouping() const override { return "\3"; }
  };
  const Scratch folder;
  const std::locale before = std::locale::global(std::locale(std::locale(), new German));
  write_vector(folder / "x", vec({1234.5}));
  const Vector read = read_vector(folder / "x");
  std::locale::global(before);
  CHECK(bytes_of(folder / "x") == "%%MatrixMarket matrix array real general\n1 1\n1234.5\n");
  CHECK(read[0] == 1234.5);
}

TEST_CASE("a plain problem survives its folder, even uncompressed") {
  Lcp problem = boxed_pair();
  problem.M.reserve(Eigen::VectorXi::Constant(2, 3));
  const Scratch scratch;
  write_problem(scratch / "new/folder", problem, vec({3, 4}));
  const StoredProblem stored = read_problem(scratch / "new/folder");
  const Lcp& read = std::get<Lcp>(stored.problem);
  CHECK((Eigen::MatrixXd(read.M) == Eigen::MatrixXd(problem.M)));
  CHECK((read.q == problem.q && read.lower == problem.lower && read.upper == problem.upper));
  CHECK((stored.x0 == vec({3, 4})));
}

TEST_CASE("rewriting a folder leaves nothing of the earlier problem, and the user's other files alone") {
  Scratch folder;
  folder.put("notes.txt", "mine");
  write_problem(folder.path(), boxed_pair(), vec({3, 4}));
  write_problem(folder.path(), Vlcp{mat({{1, 0}, {2, 1}, {0, 3}}), vec({1, 2, 3}), {2, 1}, vec({-inf, 1})});
  const StoredProblem stored = read_problem(folder.path());
  const Vlcp& vertical = std::get<Vlcp>(stored.problem);
  CHECK(vertical.block_sizes == std::vector{2, 1});
  CHECK((vertical.N.coeff(2, 1) == 3 && vertical.q == vec({1, 2, 3}) && vertical.lower == vec({-inf, 1})));
  CHECK(stored.x0.size() == 0);

  write_problem(folder.path(), Lcp{});
  CHECK(std::get<Lcp>(read_problem(folder.path()).problem).q.size() == 0);
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 3);
  CHECK(bytes_of(folder / "notes.txt") == "mine");
}

TEST_CASE("semicolons in the matrix settle the commas in q") {
  Scratch folder;
  const StoredProblem stored =
      read_problem({.matrix = folder.put("M.csv", "2;0\n0;2\n"), .q = folder.put("q.csv", "1,5\n2,5\n")});
  CHECK((std::get<Lcp>(stored.problem).q == vec({1.5, 2.5})));
}

TEST_CASE("a fault in a problem names its file") {
  const std::string huge = "%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 0\n";
  check_folder_refusal("M.mtx", huge, "q.mtx: it has 2 entries, but");
  check_folder_refusal("M.mtx", "1 2\n3 4\n5 6\n", "M.mtx: it is 3 by 2, but M must be square");
  check_folder_refusal("q.mtx", "1\nnan\n", "q.mtx:2: column 1: 'nan' is NaN");
  check_folder_refusal("q.mtx", "0\n1\n2\n", "if the first 0 is a column's name");
  check_folder_refusal("q.mtx", "about 1\n2\n", "line 1, 'about 1', was taken for a heading");
  check_folder_refusal("x0.mtx", "1\ninf\n", "x0.mtx:2: column 1: 'inf' is infinite");
  check_folder_refusal("lower.mtx", "1\n", "lower.mtx: it has 1 entry, but");
  check_folder_refusal("lower.mtx", "1\nnan\n", "lower.mtx:2:");
  check_folder_refusal("lower.mtx", "0\n1e20\n", "lower.mtx: entry 2 is 1e+20");
  check_folder_refusal("upper.mtx", "1\n-1\n", "upper.mtx: entry 2 is -1, below the default lower bound");
  check_folder_refusal("blocks.mtx", "2\n0\n", "blocks.mtx: entry 2 is 0");
  check_folder_refusal("blocks.mtx", "1.5\n0.5\n", "blocks.mtx: entry 1 is 1.5");
  check_folder_refusal("blocks.mtx", "2\n1\n", "blocks.mtx: the blocks have 3 rows in all");
  check_folder_refusal("Upper.csv", "1\n1\n", "Upper.csv: a problem folder calls this file upper.mtx");
  check_refusal([] { read_problem(Scratch().path()); }, "M.mtx: cannot open it");
  check_refusal([] { read_problem(Scratch() / "absent"); }, "absent: No such file");
}

TEST_CASE("bounds that cannot hold are refused") {
  Scratch folder;
  write_problem(folder.path(), boxed_pair());
  const auto read = [&] { read_problem(folder.path()); };
  folder.put("lower.mtx", "6 0");
  check_refusal(read, "upper.mtx: entry 1 is 5, below its lower bound of 6 in");
  std::filesystem::remove(folder / "lower.mtx");
  std::filesystem::create_symlink("gone", folder / "lower.mtx");
  check_refusal(read, "lower.mtx: cannot open it");
  folder.put("blocks.mtx", "1 1");
  check_refusal(read, "upper.mtx: a vertical LCP has no upper bounds");
}

}  // namespace
}  // namespace perpend::test
