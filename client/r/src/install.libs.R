# The package carries the library, so it outlives the build that it came from.
libs <- file.path(R_PACKAGE_DIR, paste0("libs", R_ARCH))
include <- file.path(R_PACKAGE_DIR, "include")
for (folder in c(libs, include)) dir.create(folder, recursive = TRUE, showWarnings = FALSE)
stopifnot(
  file.copy(c(paste0("headwater", SHLIB_EXT), "libheadwater_c.so.1"), libs, overwrite = TRUE),
  file.copy("headwater.h", include, overwrite = TRUE)
)
if (file.exists("symbols.rds")) file.copy("symbols.rds", libs, overwrite = TRUE)
