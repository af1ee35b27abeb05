// Every rank runs every test. Use CHECK, never REQUIRE: a rank that left a test early would leave the others waiting.
#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>
#include <perpend/petsc.h>

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  PetscCall(perpend_petsc_register());
  const int failures = doctest::Context(argc, argv).run();
  PetscCall(PetscFinalize());
  return failures;
}
