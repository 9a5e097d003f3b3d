find_package(Threads REQUIRED)

# Every file includes the umbrella header, so linking them also checks the one-definition rule.
add_executable(isobandit_tests
  main.cpp test_anytime.cpp test_bands.cpp test_binomial.cpp test_changes.cpp test_clusters.cpp
  test_comparisons.cpp test_features.cpp test_fits.cpp test_kernels.cpp test_macros.cpp
  test_posterior.cpp test_rules.cpp test_scales.cpp test_sets.cpp test_shapes.cpp test_threads.cpp)
target_link_libraries(isobandit_tests PRIVATE isobandit::isobandit Threads::Threads)
target_include_directories(isobandit_tests PRIVATE ${PROJECT_SOURCE_DIR}/cpp)  # For kernels/.
set_source_files_properties(test_macros.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(isobandit_tests PROPERTIES CXX_STANDARD 17 CXX_EXTENSIONS OFF)

if(NOT MSVC)
  target_compile_options(isobandit_tests PRIVATE
    -O1 -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wsign-conversion -Wold-style-cast)
endif()
if(ISOBANDIT_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(isobandit_tests PRIVATE ${sanitizers} -D_GLIBCXX_ASSERTIONS)
  target_link_options(isobandit_tests PRIVATE ${sanitizers})
endif()

add_test(NAME core COMMAND isobandit_tests)
