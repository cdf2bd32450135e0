# cmake -DNM=nm -DLIBRARY=FILE -P refuse_libm.cmake
#
# Fails if the library calls a function of libm whose result is not fixed by IEEE 754, and so may
# differ between machines and releases, or a fused multiply-add.

execute_process(COMMAND "${NM}" --undefined-only "${LIBRARY}"
                OUTPUT_VARIABLE symbols COMMAND_ERROR_IS_FATAL ANY)

string(JOIN "|" functions "a?(sin|cos|tan)h?" atan2 sincos exp exp2 exp10 expm1 log log2 log10 log1p
       pow cbrt hypot "erfc?" "[lt]?gamma" "[jy][01n]" fma)
# As well as the plain name: vector and complex forms, other precisions, and glibc's variants.
set(call " U (__|_ZGV[A-Za-z0-9]+_)?c?(${functions})(f|l|f[0-9]+x?)?(_r)?(_finite)?\n")
string(REGEX MATCHALL "${call}" calls "${symbols}")
if(calls)
  string(REGEX REPLACE " U |\n" "" calls "${calls}")
  list(REMOVE_DUPLICATES calls)
  list(JOIN calls " " calls)
  message(FATAL_ERROR "${LIBRARY} must use core/math, not libm, but calls:\n  ${calls}")
endif()
