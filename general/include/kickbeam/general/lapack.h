#pragma once

// BLAS and LAPACK by their Fortran names, which end with the lengths of the texts. deal.II loads
// GSL, whose untuned routines would answer to the names of CBLAS.

#include <cstddef>

extern "C" {
void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *,
            const double *, const int *, const double *, const int *, const double *, double *,
            const int *, std::size_t, std::size_t);
void dsyrk_(const char *, const char *, const int *, const int *, const double *, const double *,
            const int *, const double *, double *, const int *, std::size_t, std::size_t);
void dtrsm_(const char *, const char *, const char *, const char *, const int *, const int *,
            const double *, const double *, const int *, double *, const int *, std::size_t,
            std::size_t, std::size_t, std::size_t);
void dpotrf_(const char *, const int *, double *, const int *, int *, std::size_t);
void dsytrf_(const char *, const int *, double *, const int *, int *, double *, const int *, int *,
             std::size_t);
void dsytrs2_(const char *, const int *, const int *, double *, const int *, const int *, double *,
              const int *, double *, int *, std::size_t);
void dgeevx_(const char *, const char *, const char *, const char *, const int *, double *,
             const int *, double *, double *, double *, const int *, double *, const int *, int *,
             int *, double *, double *, double *, double *, double *, const int *, int *, int *,
             std::size_t, std::size_t, std::size_t, std::size_t);

// These exist only if CHOLMOD or the BLAS uses OpenMP.
[[gnu::weak]] int omp_get_max_threads() noexcept;
[[gnu::weak]] int omp_get_max_active_levels() noexcept;
[[gnu::weak]] void omp_set_num_threads(int) noexcept;
[[gnu::weak]] void omp_set_max_active_levels(int) noexcept;
}

namespace kickbeam {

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

} // namespace kickbeam
