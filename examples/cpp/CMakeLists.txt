cmake_minimum_required(VERSION 3.21)
project(two_arms LANGUAGES CXX)

# Three ways to get the headers. A project of your own needs only one.
if(ISOBANDIT_GIT)
  include(FetchContent)
  FetchContent_Declare(isobandit GIT_REPOSITORY ${ISOBANDIT_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(isobandit)
elseif(ISOBANDIT_FOLDER)
  add_subdirectory(${ISOBANDIT_FOLDER} isobandit)
else()
  find_package(isobandit 0.1 REQUIRED)
endif()

add_executable(two_arms two_arms.cpp)
target_link_libraries(two_arms PRIVATE isobandit::isobandit)

add_executable(epochs epochs.cpp)
target_link_libraries(epochs PRIVATE isobandit::isobandit)
