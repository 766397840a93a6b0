// libFuzzer's entry. The variable KICKBEAM_READER names the reader.

#include "fuzz/readers.h"

#include <cstdint>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
  static const char *const reader = std::getenv("KICKBEAM_READER");
  kickbeam::tests::is_accepted(reader != nullptr ? reader : "", {data, data + size});
  return 0;
}
