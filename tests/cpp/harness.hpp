#pragma once

// Just enough of a test framework that the tests need nothing but a compiler.

#include <cmath>
#include <cstddef>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "isobandit/isobandit.hpp"

namespace harness {

struct Test {
  const char* name;
  void (*run)();
};

inline std::vector<Test>& tests() {
  static std::vector<Test> all;
  return all;
}

inline bool add(Test test) noexcept {
  tests().push_back(test);
  return true;
}

inline void check(bool holds, const char* claim, const char* file, int line) {
  if (!holds)
    throw std::runtime_error(std::string(file) + ':' + std::to_string(line) + ": " + claim);
}

/// Whether `action` throws std::invalid_argument with `words` in its message.
template <class Action>
bool refuses(const std::string& words, Action action) {
  try {
    action();
  } catch (const std::invalid_argument& error) {
    return std::string(error.what()).find(words) != std::string::npos;
  }
  return false;
}

/// The standard's distributions differ between libraries, and its engines do not.
class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}

  std::size_t below(std::size_t limit) { return static_cast<std::size_t>(engine_() % limit); }
  double whole(std::size_t limit) { return static_cast<double>(below(limit)); }
  double uniform() { return static_cast<double>(engine_() >> 11U) * 0x1p-53; }
  double cauchy() { return std::tan(3.141592653589793 * (uniform() - 0.5)); }

 private:
  std::mt19937_64 engine_;
};

template <class Function>
std::vector<double> column(std::size_t size, Function value_at) {
  std::vector<double> values(size);
  for (std::size_t i = 0; i < size; ++i) values[i] = value_at(static_cast<double>(i));
  return values;
}

}  // namespace harness

#define TEST(name)                                             \
  void name();                                                 \
  const bool name##_is_added = harness::add({#name, &(name)}); \
  void name()
#define CHECK(...) harness::check((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)
#define CHECK_REFUSES(words, ...) CHECK(harness::refuses(words, [&] { (void)(__VA_ARGS__); }))
