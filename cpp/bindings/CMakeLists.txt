set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)

pybind11_add_module(_core NO_EXTRAS module.cpp bands.cpp fits.cpp sets.cpp steps.cpp)
target_link_libraries(_core PRIVATE isobandit::isobandit)

install(TARGETS _core DESTINATION isobandit)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/cpp/include DESTINATION isobandit)
