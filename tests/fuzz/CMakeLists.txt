# The readers need no deal.II, so they are compiled again here with sanitizers.
# A longer run: build/tests/fuzz/fuzz_input ITERATIONS SEED
include(CheckCXXSourceRuns)
set(sanitizers -fsanitize=address,undefined,float-cast-overflow
  -fno-sanitize-recover=all)
set(CMAKE_REQUIRED_LINK_OPTIONS ${sanitizers})
check_cxx_source_runs("int main() {}" SOFTIGA_HAVE_SANITIZERS)
if(NOT SOFTIGA_HAVE_SANITIZERS)
  message(WARNING "The sanitizers do not work here, so the fuzz test runs without them.")
  set(sanitizers "")
endif()

set(sources app/parameter_file base/expression base/expression_operations
  base/expression_parser base/files base/numbers base/text base/time_separation
  base/vectorized spline/cox_de_boor spline/knot_vector)
list(TRANSFORM sources REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/source/\\1.cc")
file(GLOB geometry CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/source/geometry/*.cc)
list(FILTER geometry EXCLUDE REGEX "patch_mapping.cc$")
list(APPEND sources ${geometry})
find_path(MUPARSER_INCLUDE_DIR muParser.h HINTS ${MUPARSER_DIR}/include REQUIRED)
find_library(MUPARSER_LIBRARY muparser HINTS ${MUPARSER_DIR}/lib REQUIRED)

add_executable(fuzz_input fuzz_input.cc ${sources})
# One translation unit builds several times faster, and is not linted again.
set_target_properties(fuzz_input PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
  EXPORT_COMPILE_COMMANDS OFF)
target_compile_features(fuzz_input PRIVATE cxx_std_17)
target_compile_options(fuzz_input PRIVATE -O0 -g1 ${sanitizers})
target_compile_definitions(fuzz_input PRIVATE _GLIBCXX_ASSERTIONS
  SOFTIGA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_include_directories(fuzz_input PRIVATE ${PROJECT_SOURCE_DIR}/include
  ${PROJECT_SOURCE_DIR}/source ${PROJECT_SOURCE_DIR}/tests ${MUPARSER_INCLUDE_DIR})
target_link_options(fuzz_input PRIVATE ${sanitizers})
target_link_libraries(fuzz_input PRIVATE Boost::locale ${MUPARSER_LIBRARY})

add_test(NAME fuzz/input COMMAND fuzz_input 800 1)
set_tests_properties(fuzz/input PROPERTIES LABELS fuzz TIMEOUT 900)
