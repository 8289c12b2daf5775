include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

# With no build type, which must come out as Release.
configure(tutorials tutorials)
expect("this is Release.*Generating done")
run(${CMAKE_COMMAND} --build ${WORK}/tutorials --parallel 2)
