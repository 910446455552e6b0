// The pair style mdlab/@NAME@ as a plugin, for a LAMMPS with the PLUGIN package.

#include "pair_mdlab_@NAME@.h"

#include "lammpsplugin.h"
#include "version.h"

using namespace LAMMPS_NS;

static Pair *create(LAMMPS *lmp) { return new PairMdlab_@NAME@(lmp); }

extern "C" void lammpsplugin_init(void *lmp, void *handle, void *announce)
{
  lammpsplugin_t about = {LAMMPS_VERSION, "pair", "mdlab/@NAME@", "A formula exported by mdlab", "mdlab", {}, handle};
  about.creator.v1 = (lammpsplugin_factory1 *) &create;
  ((lammpsplugin_regfunc) announce)(&about, lmp);
}
