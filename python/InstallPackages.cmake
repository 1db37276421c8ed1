# Runs before the compiler is looked for. pip hides a build's output, so it cannot ask for a password.
execute_process(COMMAND bash ${CMAKE_CURRENT_LIST_DIR}/../tools/install-packages.sh --no-sudo build
                COMMAND_ERROR_IS_FATAL ANY)
