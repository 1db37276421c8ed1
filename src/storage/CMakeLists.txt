hedgerow_library(storage PUBLIC hedgerow_io hedgerow_value)

# Arrays are checked when they are pinned, by loops that g++ vectorises only at this level.
set_source_files_properties(packed_ints.cpp PROPERTIES COMPILE_OPTIONS -O3)
