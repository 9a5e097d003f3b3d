set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

# The linker keeps any one copy of an inline function, so every file must be optimised alike.
pybind11_add_module(_core NO_EXTRAS
  bands.cpp changes.cpp comparisons.cpp curves.cpp features.cpp fits.cpp module.cpp posterior.cpp
  processes.cpp rules.cpp sets.cpp steps.cpp surfaces.cpp)
target_link_libraries(_core PRIVATE isobandit::isobandit Threads::Threads)
target_include_directories(_core PRIVATE ${PROJECT_SOURCE_DIR}/cpp)  # For kernels/.
target_compile_definitions(_core PRIVATE ISOBANDIT_LARGE_PAGES)
if(NOT MSVC)
  # A loop of square roots vectorises only if it need not set errno. No result changes.
  target_compile_options(_core PRIVATE -O2 -ftree-vectorize -fno-math-errno)
endif()

# Parsing pybind11 is much of a compile, so the files are joined into two, one for each of two cores.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(bands.cpp curves.cpp fits.cpp steps.cpp surfaces.cpp
  PROPERTIES UNITY_GROUP curves)
set_source_files_properties(changes.cpp comparisons.cpp features.cpp module.cpp posterior.cpp
  processes.cpp rules.cpp sets.cpp PROPERTIES UNITY_GROUP choices)

install(TARGETS _core DESTINATION isobandit)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/cpp/include DESTINATION isobandit)
