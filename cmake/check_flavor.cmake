# deal_ii_setup_target(NAME DEBUG|RELEASE) can override the build type. A program
# would then load both of deal.II's libraries, its own and ours, and crash.
cmake_policy(VERSION 3.19)

function(softiga_check_targets folder flavor)
  if(flavor STREQUAL "DEBUG")
    set(other "${DEAL_II_TARGET_RELEASE}")
  else()
    set(other "${DEAL_II_TARGET_DEBUG}")
  endif()

  get_directory_property(targets DIRECTORY "${folder}" BUILDSYSTEM_TARGETS)
  foreach(target ${targets})
    get_target_property(libraries ${target} LINK_LIBRARIES)
    if("softiga::softiga" IN_LIST libraries AND other IN_LIST libraries)
      message(FATAL_ERROR "${target} would mix deal.II's Debug and Release "
        "libraries, since softiga follows CMAKE_BUILD_TYPE (${CMAKE_BUILD_TYPE}"
        "). Call deal_ii_setup_target(${target}) without DEBUG or RELEASE.")
    endif()
  endforeach()

  get_directory_property(folders DIRECTORY "${folder}" SUBDIRECTORIES)
  foreach(subfolder ${folders})
    softiga_check_targets("${subfolder}" ${flavor})
  endforeach()
endfunction()

# Checks the targets that use softiga once their folder has been read.
function(softiga_check_flavor flavor)
  set(folder "${CMAKE_CURRENT_SOURCE_DIR}")
  if(folder STREQUAL softiga_SOURCE_DIR)
    get_directory_property(folder PARENT_DIRECTORY)
  endif()
  cmake_language(EVAL CODE "cmake_language(DEFER DIRECTORY [[${folder}]]
    CALL softiga_check_targets [[${folder}]] ${flavor})")
endfunction()
