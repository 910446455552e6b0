// lmp_mdlab: LAMMPS from its shared library, with the pair style mdlab/@NAME@ added. It takes lmp's arguments.

#include "pair_mdlab_@NAME@.h"

#include "force.h"
#include "input.h"
#include "lammps.h"

#include <cstdio>
#include <exception>
#include <mpi.h>

using namespace LAMMPS_NS;

static Pair *create(LAMMPS *lmp) { return new PairMdlab_@NAME@(lmp); }

int main(int count, char **words)
{
  MPI_Init(&count, &words);
  try {
    LAMMPS lammps(count, words, MPI_COMM_WORLD);
    (*lammps.force->pair_map)["mdlab/@NAME@"] = &create;
    lammps.input->file();
  } catch (std::exception &failure) {
    fprintf(stderr, "%s\n", failure.what());
    fflush(nullptr);
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
}
