# dstruct_compile(<target> SOURCES <file>... [EMIT json|btcpp] [DESTINATION <folder>])
#
# Adds <target>, which compiles each source to <target>/<name>.json or .xml in the current binary
# folder. An output is rebuilt when its source or anything that it imports changes. With DESTINATION
# the outputs are installed too.

find_program(DSTRUCT_EXECUTABLE dstruct REQUIRED)

function(dstruct_compile target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "EMIT;DESTINATION" "SOURCES")
  if(NOT arg_EMIT OR arg_EMIT STREQUAL "json")
    set(arg_EMIT json)
    set(extension json)
  elseif(arg_EMIT STREQUAL "btcpp")
    set(extension xml)
  else()
    message(FATAL_ERROR "dstruct_compile: EMIT is json or btcpp, not ${arg_EMIT}")
  endif()

  set(outputs)
  foreach(source IN LISTS arg_SOURCES)
    cmake_path(ABSOLUTE_PATH source NORMALIZE)
    cmake_path(GET source STEM LAST_ONLY name)
    set(output "${CMAKE_CURRENT_BINARY_DIR}/${target}/${name}.${extension}")
    add_custom_command(
      OUTPUT "${output}"
      COMMAND "${DSTRUCT_EXECUTABLE}" compile "${source}" --emit ${arg_EMIT} -o "${output}"
              --depfile "${output}.d"
      DEPENDS "${source}" "${DSTRUCT_EXECUTABLE}"
      DEPFILE "${output}.d"
      COMMENT "Compiling ${name}.dstruct"
      VERBATIM)
    list(APPEND outputs "${output}")
  endforeach()

  add_custom_target(${target} ALL DEPENDS ${outputs})
  if(arg_DESTINATION)
    install(FILES ${outputs} DESTINATION "${arg_DESTINATION}")
  endif()
endfunction()
