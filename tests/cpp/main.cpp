#include <cstdio>
#include <exception>

#include "harness.hpp"

int main() {
  int failures = 0;
  for (const harness::Test& test : harness::tests()) {
    try {
      test.run();
    } catch (const std::exception& error) {
      std::printf("FAILED %s: %s\n", test.name, error.what());
      ++failures;
    }
  }
  std::printf("%zu tests, %d failed\n", harness::tests().size(), failures);
  return failures == 0 && !harness::tests().empty() ? 0 : 1;
}
