#pragma once

#include <fmt/core.h>
#include <xxhash.h>

#include <memory>
#include <string>

namespace kickbeam::io {

/// 128 bits of XXH3, which is about as fast as memory can be read.
class Hasher {
public:
  Hasher() { XXH3_128bits_reset(state_.get()); }

  void add(const void *bytes, std::size_t count) {
    XXH3_128bits_update(state_.get(), bytes, count);
  }

  std::string digest() const {
    const XXH128_hash_t hash = XXH3_128bits_digest(state_.get());
    return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
  }

private:
  std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state_{XXH3_createState(),
                                                                  XXH3_freeState};
};

} // namespace kickbeam::io
