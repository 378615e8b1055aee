add_subdirectory(launcher)
add_subdirectory(check)
add_subdirectory(decode)

# Each docs/NAME.c prints docs/NAME.md from the tables of the product. The target "docs" writes them again,
# and a test keeps them equal.
file(GLOB printers CONFIGURE_DEPENDS docs/*.c)
add_custom_target(docs)
foreach(source ${printers})
    get_filename_component(name ${source} NAME_WE)
    add_executable(doc_${name} ${source})
    target_link_libraries(doc_${name} PRIVATE mcx_keys)
    add_custom_target(write_${name} COMMAND doc_${name} > ${PROJECT_SOURCE_DIR}/docs/${name}.md)
    add_dependencies(docs write_${name})
endforeach()
