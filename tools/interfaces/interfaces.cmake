# Builds a package of every message in its msg folder. Set `depends` to the packages that they use.
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
foreach(package ${depends})
  find_package(${package} REQUIRED)
endforeach()
file(GLOB messages RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" msg/*.msg)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES ${depends})

# Most of the time goes on reading C++ headers, so these libraries read them once.
foreach(support c cpp fastrtps_c fastrtps_cpp)
  set_target_properties(${PROJECT_NAME}__rosidl_typesupport_${support}
    PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
  )
endforeach()
ament_package()
