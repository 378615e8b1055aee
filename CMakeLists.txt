cmake_minimum_required(VERSION 3.18)
project(mcx VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Wireshark plugin that opens 3GPP Mission Critical traffic")

option(MCX_TESTS "Build the unit tests and benchmarks" OFF)
option(MCX_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
option(MCX_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" ${MCX_FUZZ})
option(MCX_WERROR "Treat warnings as errors" ${MCX_TESTS})

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

if(NOT MSVC)
    add_compile_options(-Wall -Wextra -Wshadow -Wvla -Wformat=2 $<$<BOOL:${MCX_WERROR}>:-Werror>)
endif()
if(MCX_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_link_options(-fsanitize=address,undefined)
    add_compile_definitions(MCX_SANITIZE)
endif()
if(MCX_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()
add_compile_definitions(MCX_VERSION="${PROJECT_VERSION}")
include_directories(${PROJECT_SOURCE_DIR})

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GLIB REQUIRED IMPORTED_TARGET glib-2.0>=2.70)
pkg_check_modules(WIRESHARK REQUIRED IMPORTED_TARGET wireshark>=4.0)

# A plugin loads only into the minor release that it was built for, such as "4.0".
string(REGEX MATCH "^[0-9]+\\.[0-9]+" WIRESHARK_RELEASE "${WIRESHARK_VERSION}")
pkg_get_variable(WIRESHARK_PLUGIN_DIR wireshark plugindir)

# A packet passes through many small functions in many files, so the plugin is optimised as a whole, and
# calls Wireshark without a detour. Other programs use the ordinary code in the same objects, and link quickly.
if(CMAKE_C_COMPILER_ID STREQUAL "GNU" AND NOT MCX_SANITIZE)
    set(MCX_WHOLE_PROGRAM -flto=auto -ffat-lto-objects -fno-plt)
    add_link_options($<IF:$<STREQUAL:$<TARGET_PROPERTY:NAME>,mcx>,-flto=auto,-fno-lto>)
endif()

add_subdirectory(keys)
add_subdirectory(plugin)
add_subdirectory(tools)
add_subdirectory(packaging)
if(MCX_TESTS OR MCX_FUZZ)
    enable_testing()
    add_subdirectory(tests)
endif()
