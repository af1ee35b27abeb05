#include <doctest/doctest.h>
#include <unistd.h>

#include <array>
#include <string>

#include "support/lcp.hpp"
#include "support/reading.hpp"

namespace perpend::test {
namespace {

std::string market(const std::string& rest) { return "%%MatrixMarket " + rest; }
std::string coordinates(const std::string& rest) { return market("matrix coordinate real general\n" + rest); }

/// UTF-16 or UTF-32.
std::string encode(const std::u16string& text, int unit_bytes, bool big_endian) {
  std::string bytes;
  for (const std::uint32_t unit : text)
    for (int k = 0; k < unit_bytes; ++k)
      bytes += static_cast<char>(unit >> (8 * (big_endian ? unit_bytes - 1 - k : k)));
  return bytes;
}

TEST_CASE("every real form of a matrix is read") {
  check_matrix_text(coordinates("2 3 3\n2 3 -1.5\n1 1 2\n2 1 4\n"), mat({{2, 0, 0}, {4, 0, -1.5}}));
  check_matrix_text(market("matrix coordinate integer symmetric\n2 2 2\n1 1 3\n2 1 -4\n"), mat({{3, -4}, {-4, 0}}));
  check_matrix_text(market("matrix coordinate real symmetric\n2 2 1\n1 2 5\n"), mat({{0, 5}, {5, 0}}));
  check_matrix_text(market("matrix coordinate real hermitian\n2 2 1\n2 1 5\n"), mat({{0, 5}, {5, 0}}));
  check_matrix_text(market("matrix coordinate double skew-symmetric\n2 2 1\n2 1 5\n"), mat({{0, -5}, {5, 0}}));
  check_matrix_text(market("matrix coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n"), mat({{0, 1}, {1, 1}}));
  check_matrix_text(market("matrix array real general\n2 3\n1\n2\n3\n0\n5\n6\n"), mat({{1, 3, 5}, {2, 0, 6}}));
  check_matrix_text(market("matrix array integer symmetric\n2 2\n1\n2\n3\n"), mat({{1, 2}, {2, 3}}));
  check_matrix_text(market("matrix array real skew-symmetric\n3 3\n1\n2\n3\n"),
                    mat({{0, -1, -2}, {1, 0, -3}, {2, 3, 0}}));
  check_matrix_text(coordinates("0 0 0\n"), SparseMatrix(0, 0));
}

TEST_CASE("unsorted entries are sorted, and duplicates summed") {
  const SparseMatrix matrix = read_matrix(Scratch().put("a", coordinates("3 1 4\n3 1 1\n1 1 2\n3 1 4\n2 1 3\n")));
  REQUIRE(matrix.nonZeros() == 3);
  CHECK(std::is_sorted(matrix.innerIndexPtr(), matrix.innerIndexPtr() + 3));
  CHECK(matrix.coeff(2, 0) == 5);
}

TEST_CASE("a vector is a row or a column, dense or sparse") {
  for (const char* rest :
       {"matrix array real general\n3 1\n1\n0\n-2\n", "matrix array real general\n1 3\n1 0 -2\n",
        "matrix coordinate real general\n3 1 2\n3 1 -2\n1 1 1\n",
        "matrix coordinate integer general\n1 3 3\n1 3 -1\n1 1 1\n1 3 -1\n", "vector array real general\n3\n1\n0\n-2\n",
        "vector coordinate real general\n3 2\n1 1\n3 -2\n"})
    check_vector_text(market(rest), vec({1, 0, -2}));
  check_vector_text(market("matrix array real symmetric\n1 1\n7\n"), vec({7}));
  check_vector_text(market("matrix array real general\n0 1\n"), Vector());
}

TEST_CASE("numbers may be spelt in many ways") {
  check_vector_text(
      market("vector array real general\n9\n+1.0D+00\n-2d-1\n.5\n3.\n1E2\n-Infinity\n+INF\n1e999\n1e-999\n"),
      vec({1, -0.2, 0.5, 3, 100, -inf, inf, inf, 0}));
  check_vector_text(market("vector array real general\n6\n-1D+99999\n0.01e-99999\n1e99999999999999999999\n5e-324\n1" +
                           std::string(9000, '0') + "e-9\n0." + std::string(9000, '0') + "1e9\n"),
                    vec({-inf, 0, inf, 0x1p-1074, inf, 0}));
  check_matrix_text(coordinates("1 1 1\n1.000e+00 +1 \u22122\n"), mat({{-2}}));
}

TEST_CASE("layout, letter case and line ends do not matter") {
  const SparseMatrix expected = mat({{1, 0}, {0, 2}});
  check_matrix_text(
      "\xef\xbb\xbf %matrixmarket MATRIX Coordinate REAL General\r\n\r\n% caf\xe9\r\n2\t2\t2\r\n"
      "  1 1 1 % first\r\n \r\n% \u8868\r\n2\u00a02 2",
      expected);
  check_matrix_text("% exported\r%%MatrixMarket matrix coordinate real general\r2 2 2\r1 1 1\r2 2 2\r\x1a", expected);
}

TEST_CASE("UTF-16 and UTF-32 are decoded, with or without a byte-order mark") {
  const std::u16string text =
      u"%%MatrixMarket matrix array real general\r\n% \u0a0d\u010a \U0001F600\r\n1 1\r\n\u22123\r\n";
  for (const int unit_bytes : {2, 4})
    for (const bool big_endian : {false, true})
      for (const std::u16string mark : {u"", u"\ufeff"})
        check_matrix_text(encode(mark + text, unit_bytes, big_endian), mat({{-3}}));
  check_matrix_refusal(encode(text, 2, false) + "x", "ends inside a character");
}

TEST_CASE("lines are counted rightly wherever the reader's buffer ends") {
  for (int padding = 65470; padding < 65500; ++padding) {
    const std::string start =
        market("vector array real general\r\n%" + std::string(padding, 'x') + "\r\n2\r\n1.25\r\n");
    check_vector_text(start + "-3.5", vec({1.25, -3.5}));
    check_vector_refusal(start + "?\r\n", "a:5: '?' is not a number");
  }
}

TEST_CASE("a malformed file is refused with its line and the cause") {
  check_matrix_refusal("%%Matrix Market matrix coordinate real general\n1 1 0\n", "a:1: a Matrix Market file starts");
  check_matrix_refusal(market("matrix coordinate complex general\n1 1 1\n1 1 1 0\n"), "a:1: the values are complex");
  check_matrix_refusal(market("matrix array real\n"), "a:1: the banner's symmetry is missing");
  check_matrix_refusal(market("matrix array pattern general\n1 1\n"), "a:1: an array must have values");
  check_matrix_refusal(market("vector array real symmetric\n1\n1\n"), "a:1: a vector cannot be symmetric");
  check_matrix_refusal(coordinates("% no sizes\n"), "a:2: the file ends before");
  check_matrix_refusal(coordinates("-2 2 0\n"), "a:2: the number of rows is '-2'");
  check_matrix_refusal(coordinates("2 2 1\n0 1 1\n"), "a:3: the row index is '0'");
  check_matrix_refusal(coordinates("2 2 1\n1 3 1\n"), "a:3: the column index is '3'");
  check_matrix_refusal(coordinates("2 2 1\n1 1.5 1\n"), "a:3: the column index is '1.5'");
  check_matrix_refusal(coordinates("2 2 1\n1 1\n"), "a:3: a value is missing");
  check_matrix_refusal(coordinates("2 2 1\n1 1 1,5\n"), "a:3: '1,5' is not a number; use a decimal point");
  check_matrix_refusal(coordinates("2 2 1\n1 1 1 0\n"), "a:3: '0' is left over");
  check_matrix_refusal(coordinates("2 2 1\n1 1 nan\n"), "a:3: 'nan' is NaN");
  check_matrix_refusal(coordinates("2 2 2\n1 1 1e308\n1 1 1e308\n"), "row 1, column 1 have no finite sum");
  check_matrix_refusal(coordinates("2 2 2\n1 1 1\n"), "a:3: the header promises 2 entries, but the file ends after 1");
  check_matrix_refusal(coordinates("2 2 1\n1 1 1\n2 2 1\n"), "a:4: the header promises 1 entry, but there are more");
  check_matrix_refusal(market("matrix array real general\n2 2\n1 2\n3 4\n"), "a:3: '2' is left over");
  check_matrix_refusal(market("matrix coordinate real symmetric\n2 3 0\n"), "a:2: only a square matrix");
  check_matrix_refusal(market("matrix coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n"),
                       "a:4: there are entries on both");
  check_matrix_refusal(market("matrix coordinate real skew-symmetric\n2 2 1\n1 1 1\n"), "a:3: a skew-symmetric matrix");
  check_vector_refusal(coordinates("2 2 0\n"), "a:2: it is 2 by 2, but a vector must be");
}

TEST_CASE("what is not a text file is named for what it is") {
  check_matrix_refusal("", "a: the file holds no numbers");
  check_matrix_refusal("\x1f\x8b\x08", "gzip");
  check_matrix_refusal("\x93NUMPY\x01", "NumPy's binary format");
  check_matrix_refusal(std::string("1 2\n3\0", 6), "a:2: this is not text");
  check_refusal([] { read_matrix("/dev/zero"); }, "/dev/zero:1: this is not text");
  check_refusal([] { read_matrix(Scratch() / "absent"); }, "absent: cannot open it");
  check_refusal([] { read_matrix(Scratch().path()); }, "cannot read it");
}

TEST_CASE("a header that promises too much is refused at once") {
  check_matrix_refusal(coordinates("9 9 2000000000\n1 1 1\n"),
                       "a:2: the header promises 2000000000 entries, more than");
  check_matrix_refusal(market("matrix array real general\n2000000000 2000000000\n1\n"), "more than a file of");
  check_matrix_refusal(coordinates("3000000000 1 0\n"), "from 0 to 2147483646");
  check_matrix_refusal(coordinates("2000000000 2000000000 1\n1 1 1\n"), "with only 1 entry");
  check_vector_refusal(coordinates("2000000000 1 1\n1 1 1\n"), "with only 1 entry");
}

TEST_CASE("a pipe, whose length is unknown, is trusted only as far as it goes") {
  std::array<int, 2> ends{};
  REQUIRE(pipe(ends.data()) == 0);
  const std::string text = coordinates("2000000000 2000000000 2000000000\n1 1 1\n");
  REQUIRE(write(ends[1], text.data(), text.size()) == std::ssize(text));
  close(ends[1]);
  check_refusal([&] { read_matrix("/dev/fd/" + std::to_string(ends[0])); }, "but the file ends after 1");
  close(ends[0]);
}

}  // namespace
}  // namespace perpend::test
