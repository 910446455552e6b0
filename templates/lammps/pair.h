// pair_style mdlab/@NAME@, written by mdlab. MIT licence.

#ifdef PAIR_CLASS
// clang-format off
PairStyle(mdlab/@NAME@,PairMdlab_@NAME@);
// clang-format on
#else

#ifndef LMP_PAIR_MDLAB_@NAME@_H
#define LMP_PAIR_MDLAB_@NAME@_H

#include "pair.h"

namespace LAMMPS_NS {

class PairMdlab_@NAME@ : public Pair {
 public:
  PairMdlab_@NAME@(class LAMMPS *);
  ~PairMdlab_@NAME@() override;
  void compute(int, int) override;
  void settings(int, char **) override;
  void coeff(int, char **) override;
  void init_style() override;
  double init_one(int, int) override;

 private:
  struct Work;
  Work *work;
  void lay_out();
};

}    // namespace LAMMPS_NS

#endif
#endif
