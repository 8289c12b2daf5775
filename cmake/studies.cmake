# The target "studies" runs each file of parameter_files/studies in turn, into
# studies/NAME of the build folder.
if(PROJECT_IS_TOP_LEVEL)
  file(GLOB study_files CONFIGURE_DEPENDS
    ${PROJECT_SOURCE_DIR}/parameter_files/studies/*.prm)
  set(study_commands)
  foreach(file ${study_files})
    get_filename_component(name ${file} NAME_WE)
    list(APPEND study_commands COMMAND softiga_program ${file}
      --output ${PROJECT_BINARY_DIR}/studies/${name})
  endforeach()
  add_custom_target(studies ${study_commands} USES_TERMINAL VERBATIM)
endif()
