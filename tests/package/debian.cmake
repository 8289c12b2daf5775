include(${CMAKE_CURRENT_LIST_DIR}/common.cmake)

file(REMOVE_RECURSE ${WORK}/debian)
run(${CMAKE_CPACK_COMMAND} --config ${BUILD}/CPackConfig.cmake -B ${WORK}/debian)
file(GLOB package ${WORK}/debian/softiga_${VERSION}_*.deb)

run(dpkg-deb --field ${package} Depends)
expect("libdeal\\.ii-dev")
expect("libdeal\\.ii-9")
expect("libboost-program-options")
run(dpkg-deb --extract ${package} ${WORK}/debian/root)
run_installed(${WORK}/debian/root/usr)
