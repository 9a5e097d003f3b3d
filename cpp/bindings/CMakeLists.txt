set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

# Two compilations, side by side: see optimised.hpp. The optimised one is linked first, so that its
# copy of an inline function is the one that is kept.
add_library(isobandit_optimised OBJECT optimised.cpp)
set_target_properties(isobandit_optimised PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_link_libraries(isobandit_optimised PRIVATE isobandit::isobandit)

pybind11_add_module(_core NO_EXTRAS $<TARGET_OBJECTS:isobandit_optimised>
  module.cpp bands.cpp comparisons.cpp fits.cpp posterior.cpp sets.cpp steps.cpp)
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(_core PRIVATE isobandit::isobandit Threads::Threads)
if(NOT MSVC)
  target_compile_options(_core PRIVATE -O0)
  target_compile_options(isobandit_optimised PRIVATE -O2 -ftree-vectorize)
endif()

install(TARGETS _core DESTINATION isobandit)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/cpp/include DESTINATION isobandit)
