# The target "documentation" writes the API reference to api/index.html of the
# build folder.
if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

find_package(Doxygen QUIET)
if(DOXYGEN_FOUND)
  set(DOXYGEN_HTML_OUTPUT api)
  set(DOXYGEN_EXCLUDE_SYMBOLS internal)
  set(DOXYGEN_EXTRACT_ALL YES)
  set(DOXYGEN_HAVE_DOT NO)
  set(DOXYGEN_JAVADOC_AUTOBRIEF YES)
  set(DOXYGEN_QUIET YES)
  set(DOXYGEN_SORT_MEMBER_DOCS NO)
  set(DOXYGEN_STRIP_FROM_PATH ${PROJECT_SOURCE_DIR}/include)
  set(DOXYGEN_STRIP_FROM_INC_PATH ${PROJECT_SOURCE_DIR}/include)
  set(DOXYGEN_USE_MDFILE_AS_MAINPAGE ${PROJECT_SOURCE_DIR}/doc/embedding.md)
  file(GLOB manual ${PROJECT_SOURCE_DIR}/doc/*.md)
  doxygen_add_docs(documentation include ${manual})
else()
  add_custom_target(documentation
    COMMAND ${CMAKE_COMMAND} -E echo "Install doxygen, and run cmake again."
    COMMAND ${CMAKE_COMMAND} -E false VERBATIM)
endif()
