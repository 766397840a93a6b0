#pragma once

// The name under which this header was first installed.

#include <kickbeam/hybrid/mesh.h>
