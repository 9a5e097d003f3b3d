set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)

pybind11_add_module(_core NO_EXTRAS module.cpp bands.cpp comparisons.cpp fits.cpp posterior.cpp sets.cpp steps.cpp)
find_package(Threads REQUIRED)
target_link_libraries(_core PRIVATE isobandit::isobandit Threads::Threads)

install(TARGETS _core DESTINATION isobandit)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/cpp/include DESTINATION isobandit)
