#include "findings.h"

// These are looked for only in the file that is compiled.
namespace unused = findings;
using findings::ask;
