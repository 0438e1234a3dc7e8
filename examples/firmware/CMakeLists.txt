cmake_minimum_required(VERSION 3.20)
project(vacuum C)

include(../cmake/Dstruct.cmake)

dstruct_compile(trees SOURCES vacuum.dstruct EMIT c)

add_executable(vacuum main.c)
add_dependencies(vacuum trees)
target_include_directories(vacuum PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/trees")
