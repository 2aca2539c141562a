# cpack runs this on the files of the Debian package, before it packs them. Debian compresses manual
# pages, and its zsh looks for a package's completion in a folder of its own.
set(share ${CPACK_TEMPORARY_DIRECTORY}${CPACK_PACKAGING_INSTALL_PREFIX}/share)
file(RENAME ${share}/zsh/site-functions ${share}/zsh/vendor-completions)
execute_process(COMMAND gzip -9n ${share}/man/man1/eagl.1 COMMAND_ERROR_IS_FATAL ANY)
