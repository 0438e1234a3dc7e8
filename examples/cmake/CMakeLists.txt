cmake_minimum_required(VERSION 3.20)
project(courier NONE)

# A ROS 2 package adds find_package(ament_cmake REQUIRED) here, and ament_package() at the end.
include(Dstruct.cmake)

dstruct_compile(behavior_trees
  SOURCES trees/deliver.dstruct trees/patrol.dstruct trees/greet.dstruct
  EMIT btcpp
  DESTINATION share/${PROJECT_NAME}/behavior_trees)
