#pragma once

// The whole library: describe a Case, make a hybrid::Model of it with the discretize() of modal,
// fem or sparse, or with rom::reduce(), and study that with dynamics::settle() and
// dynamics::sweep().

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/response.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/fem/discretize.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/io/gmsh.h>
#include <kickbeam/modal/discretize.h>
#include <kickbeam/rom/reduce.h>
#include <kickbeam/sparse/discretize.h>
