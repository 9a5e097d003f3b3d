# Debian's package is libbenchmark-dev. Nothing is downloaded.
find_package(benchmark REQUIRED)

add_executable(isobandit_bench core.cpp)
target_link_libraries(isobandit_bench PRIVATE isobandit::isobandit benchmark::benchmark)
