add_subdirectory(launcher)
if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/check/CMakeLists.txt)
    add_subdirectory(check)
endif()
