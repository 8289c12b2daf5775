cmake_minimum_required(VERSION 3.21)
project(fetched CXX)

include(FetchContent)
FetchContent_Declare(softiga GIT_REPOSITORY ${URL} GIT_TAG ${COMMIT})
FetchContent_MakeAvailable(softiga)

add_executable(poisson ${softiga_SOURCE_DIR}/doc/examples/poisson/poisson.cc)
deal_ii_setup_target(poisson)
target_link_libraries(poisson softiga::softiga)
