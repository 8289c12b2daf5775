# The installed tutorials in one project, so that one configuration serves all.
cmake_minimum_required(VERSION 3.19)
project(tutorials CXX)

foreach(name distributed eigenvalues elasticity poisson)
  add_subdirectory(${EXAMPLES}/${name} ${name})
  # They take far longer to optimise than to run.
  target_compile_options(${name} PRIVATE -O0 -g0 -U_FORTIFY_SOURCE)
endforeach()
