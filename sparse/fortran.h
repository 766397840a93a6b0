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
}
