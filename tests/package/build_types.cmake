include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

# A Debug program runs, with deal.II's Debug library alone.
configure(tutorials debug -DCMAKE_BUILD_TYPE=Debug)
expect("Generating done")
run(${CMAKE_COMMAND} --build ${WORK}/debug --target poisson)
run(${CMAKE_COMMAND} -E chdir ${WORK}/debug poisson/poisson)
run(ldd ${WORK}/debug/poisson/poisson)
expect("libdeal[._](ii|II)\\.g\\.so")
if(output MATCHES "libdeal[._](ii|II)\\.so")
  message(FATAL_ERROR "Both of deal.II's libraries are loaded:\n${output}")
endif()

configure(mixed mixed -DCMAKE_BUILD_TYPE=Release)
expect("would mix deal.II's Debug and Release")

# A package without a library for Debug says how to add one.
set(bare ${WORK}/bare)
file(REMOVE_RECURSE ${bare})
file(COPY ${prefix}/ DESTINATION ${bare} PATTERN *for-debug* EXCLUDE)
set(prefix ${bare})
configure(mixed mixed -DCMAKE_BUILD_TYPE=Debug)
expect("no softiga for the build type Debug.*--component library")
