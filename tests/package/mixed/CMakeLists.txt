# In Release, this asks for deal.II's Debug library, and must be refused. It
# finds the package before project(), as deal.II's own tutorials do.
cmake_minimum_required(VERSION 3.19)
find_package(softiga REQUIRED)
project(mixed CXX)

add_executable(poisson ${EXAMPLES}/poisson/poisson.cc)
deal_ii_setup_target(poisson DEBUG)
target_link_libraries(poisson softiga::softiga)
