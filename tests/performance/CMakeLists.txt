# Benchmarks are run by hand, never by ctest: see doc/performance.md.
add_executable(benchmark benchmark.cc workloads.cc shift_invert.cc
  soft_fem.cc parts.cc calculix.cc
  waves.cc standing_waves.cc spectral_elements.cc released.cc)
softiga_setup_target(benchmark)
add_dependencies(benchmark softiga_program)
target_link_libraries(benchmark softiga Boost::filesystem nlohmann_json::nlohmann_json)
target_compile_definitions(benchmark PRIVATE
  SOFTIGA_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  SOFTIGA_PROGRAM="$<TARGET_FILE:softiga_program>"
  SOFTIGA_MPIEXEC="${MPIEXEC_EXECUTABLE}")
# The baseline gets all that this processor has, as it would from its users.
set_source_files_properties(spectral_elements.cc PROPERTIES
  COMPILE_OPTIONS "$<$<CONFIG:Release>:-O3>;-march=native"
  SKIP_PRECOMPILE_HEADERS ON)
