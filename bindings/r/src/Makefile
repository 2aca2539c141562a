# CMake builds the library, straight into the installed package.
all:
	sh ../tools/build-library "$(R_PACKAGE_DIR)/libs$(R_ARCH)"

clean:

.PHONY: all clean
