# dstruct_compile(<target> SOURCES <file>... [EMIT json|btcpp|c] [DESTINATION <folder>]
#                 [USE <library>] [WITH <file>...] [LEAVES <name>])
#
# Adds <target>, which compiles each source to <target>/<name>.json, .xml or .h in the current
# binary folder. An output is rebuilt when its source or anything that it imports changes. With
# DESTINATION the outputs are installed too. A source may be BehaviorTree.CPP's XML, which is then
# read with the library after USE and the node types and trees of the files after WITH. With
# LEAVES, which needs EMIT c, all trees call one function <name>_<leaf> for each leaf.

find_program(DSTRUCT_EXECUTABLE dstruct REQUIRED)

function(dstruct_compile target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "EMIT;DESTINATION;USE;LEAVES" "SOURCES;WITH")
  if(NOT arg_EMIT OR arg_EMIT STREQUAL "json")
    set(arg_EMIT json)
    set(extension json)
  elseif(arg_EMIT STREQUAL "btcpp")
    set(extension xml)
  elseif(arg_EMIT STREQUAL "c")
    set(extension h)
  else()
    message(FATAL_ERROR "dstruct_compile: EMIT is json, btcpp or c, not ${arg_EMIT}")
  endif()

  # CMake passes the depfile on to the build tool, and each tool misreads other paths.
  if(CMAKE_GENERATOR MATCHES "Ninja")
    set(format cmake-ninja)
  else()
    set(format cmake-make)
  endif()

  set(flags)
  if(DEFINED arg_LEAVES)
    if(NOT arg_EMIT STREQUAL "c")
      message(FATAL_ERROR "dstruct_compile: LEAVES needs EMIT c")
    endif()
    list(APPEND flags --leaves "${arg_LEAVES}")
  endif()
  if(arg_USE)
    list(APPEND flags --use "${arg_USE}")
  endif()
  foreach(file IN LISTS arg_WITH)
    cmake_path(ABSOLUTE_PATH file NORMALIZE)
    list(APPEND flags --with "${file}")
  endforeach()

  set(outputs)
  foreach(source IN LISTS arg_SOURCES)
    cmake_path(ABSOLUTE_PATH source NORMALIZE)
    cmake_path(GET source STEM LAST_ONLY name)
    cmake_path(GET source FILENAME file_name)
    set(output "${CMAKE_CURRENT_BINARY_DIR}/${target}/${name}.${extension}")
    add_custom_command(
      OUTPUT "${output}"
      COMMAND "${DSTRUCT_EXECUTABLE}" compile "${source}" --emit ${arg_EMIT} -o "${output}"
              --depfile "${output}.d" --depfile-format ${format} ${flags}
      DEPENDS "${source}" "${DSTRUCT_EXECUTABLE}"
      DEPFILE "${output}.d"
      COMMENT "Compiling ${file_name}"
      VERBATIM)
    list(APPEND outputs "${output}")
  endforeach()

  add_custom_target(${target} ALL DEPENDS ${outputs})
  if(arg_DESTINATION)
    install(FILES ${outputs} DESTINATION "${arg_DESTINATION}")
  endif()
endfunction()
