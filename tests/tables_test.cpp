#include <doctest/doctest.h>

#include "support/lcp.hpp"
#include "support/reading.hpp"

namespace perpend::test {
namespace {

TEST_CASE("a matrix is read as each tool writes it") {
  for (const char* text : {
           "# saved by NumPy\n1.500000e+00 -2.000000e+00\n0.000000e+00 4.000000e+00\n",
           "%% MATLAB\n   1.5000000e+00\t  -2.0000000e+00\t\n   0.0000000e+00\t   4.0000000e+00\t\n",
           "1.5,-2\r\n0,4\r\n",
           "1.5, -2\n0 , 4",
           "1.5,-2,\n0,4,\n,,\n",
           ",1.5,-2\n,0,4\n",
           "first column,second column\n1.5,-2\n0,4\n",
           "Stiffness 2\n\na,b\nN/m,N/m\n1.5,-2\n\n0,4\n",
           "sep=;\n1,5;-2\n0;4\n",
           "1.5;-2\n0;4\n",
           "1,500;-2\n0;4\n",
           "a\tb\n1,5\t-2\n0\t4\n",
           "\"1,5\",\"-2\"\n\"0\",\"4\"\n",
           ",0,1\n0,1.5,-2.0\n1,0.0,4.0\n",
           "\"\",\"V1\",\"V2\"\n\"1\",1.5,-2\n\"2\",0,4\n",
       })
    check_matrix_text(text, mat({{1.5, -2}, {0, 4}}));
  check_matrix_text("2,1\n1,2\n", mat({{2, 1}, {1, 2}}));
  CHECK(read_matrix(Scratch().put("a", "1 -0\n0 1\n")).nonZeros() == 2);
}

TEST_CASE("a vector is read as each tool writes it") {
  for (const char* text :
       {"1.5\n-2\n0.25\n", "1.5 -2 0.25", "1.5,-2,0.25\n", "1,5;-2;0,25\n", "load in N\n1.5\n-2\n.25\n",
        "1,5\n-2\n0,25\n", "q\n1,5\n-2,0\n0,25\n", "1,5;\n-2,0;\n0,25;\n", "\"1,5\"\n\"-2,0\"\n\"0,25\"\n",
        ",q\n0,1.5\n1,-2\n2,0.25\n", ",0\n0,1.5\n1,-2\n2,0.25\n"})
    check_vector_text(text, vec({1.5, -2, 0.25}));
  check_vector_text("-Inf\n1\n\u221e\n", vec({-inf, 1, inf}));
  check_vector_text("1,05\n2,5\n", vec({1.05, 2.5}));
  check_vector_text("3,4\n", vec({3, 4}));
}

TEST_CASE("an ambiguous table is refused, not guessed at") {
  check_vector_refusal("0,10\n0,20\n1,5\n", "a:1: '0,10' is ambiguous");
  check_vector_refusal("12\n1,234\n", "a:2: '1,234' is ambiguous");
  check_matrix_refusal("1\t2,500\n3\t4\n", "a:1: '2,500' is ambiguous");
  check_matrix_refusal("1.234;2\n3;4,5\n", "a:2: '4,5' has a comma, but '1.234' on line 1");
  check_matrix_refusal("1.234,5;2\n3;4\n", "a:1: column 1: '1.234,5' is not a number");
  check_refusal([] { read_matrix(Scratch().put("a.mtx", "2 2 2\n1 1 5\n2 2 7\n")); }, "without its first line");
}

TEST_CASE("a damaged table is refused with its line") {
  check_matrix_refusal("1,2\n3\n", "a:2: this row has 1 value, but line 1 has 2");
  check_matrix_refusal("1,2,3\n4,,6\n", "a:2: column 2: a value is missing");
  check_matrix_refusal(",2\n3,4\n", "a:1: column 1: a value is missing");
  check_matrix_refusal("1 2\n3 4\ntotal 6\n", "a:3: column 1: 'total' is not a number");
  check_matrix_refusal("oops,2\n3,4\n", "a:1: column 1: 'oops' is not a number");
  check_matrix_refusal("1 inf\n3 4\n", "a:1: column 2: 'inf' is infinite");
  check_matrix_refusal("a,b\n", "no line starts with a number");
  check_vector_refusal("NA\n1\n", "a:1: column 1: 'NA'");
  check_vector_refusal("1\n#DIV/0!\n2\n", "a:2: column 1: '#DIV/0!'");
  check_vector_refusal("1.5x\n2\n", "a:1: column 1: '1.5x'");
  check_vector_refusal(" (1.0e+00+2.0e+00j)\n", "is complex");
  check_vector_refusal("1+2i\n", "is complex");
  check_vector_refusal("1.5,2\n3,4\n", "it is 2 by 2");
}

}  // namespace
}  // namespace perpend::test
