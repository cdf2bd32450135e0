headwater_test(client_test LINKS headwater::local)
target_compile_definitions(client_test PRIVATE SERVER_PROGRAM="$<TARGET_FILE:headwater-server>")
add_dependencies(client_test headwater-server)
