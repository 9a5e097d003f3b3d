#pragma once

// The one source of the version: CMake and the Python package read this line.
#define ISOBANDIT_VERSION "0.1.0"
