#ifndef softiga_problems_spline_setup_h
#define softiga_problems_spline_setup_h

#include <softiga/base/observer.h>
#include <softiga/problems/settings.h>
#include <softiga/spline/tensor_space.h>

#include <mpi.h>

namespace SoftIGA
{
  /** What a program that assembles for itself needs from its Settings. */
  struct SplineSetup
  {
    /** The box or patch, for PatchMapping. */
    NurbsPatch patch;
    /** On the unit box, for make_mesh() and FE_Spline. */
    TensorSpace space;
    /** Zero unless the method is soft. */
    double eta;
  };

  /**
   * Collective. Makes the choices that the program would make, and checks eta
   * against the coercivity limit of the scalar problem, which it assembles for
   * that purpose. Refuses mass softness, which JumpAssembler does not add.
   */
  SplineSetup
  make_setup(const Settings &settings,
             MPI_Comm        communicator = MPI_COMM_SELF,
             Observer       &observer     = silent_observer());
} // namespace SoftIGA

#endif
