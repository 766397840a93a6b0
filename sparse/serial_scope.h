#pragma once

// They exist only if CHOLMOD or the BLAS uses OpenMP.
extern "C" {
[[gnu::weak]] int omp_get_max_threads() noexcept;
[[gnu::weak]] int omp_get_max_active_levels() noexcept;
[[gnu::weak]] void omp_set_num_threads(int) noexcept;
[[gnu::weak]] void omp_set_max_active_levels(int) noexcept;
}

namespace kickbeam::sparse {

/// Keeps the libraries to the calling thread while it lives. CHOLMOD asks for four threads on any
/// machine and the BLAS for others, and changing between them triples the time of a factorisation.
/// Results then do not depend on the number of cores either.
class SerialScope {
public:
  SerialScope() {
    if (omp_set_num_threads == nullptr)
      return;
    threads_ = omp_get_max_threads();
    levels_ = omp_get_max_active_levels();
    omp_set_num_threads(1);
    omp_set_max_active_levels(0);
  }

  SerialScope(const SerialScope &) = delete;
  SerialScope &operator=(const SerialScope &) = delete;

  ~SerialScope() {
    if (threads_ == 0)
      return;
    omp_set_max_active_levels(levels_);
    omp_set_num_threads(threads_);
  }

private:
  int threads_ = 0;
  int levels_ = 0;
};

} // namespace kickbeam::sparse
