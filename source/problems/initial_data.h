#ifndef softiga_problems_initial_data_h
#define softiga_problems_initial_data_h

#include "problems/wave_forcing.h"
#include "problems/wave_mass.h"

namespace SoftIGA::internal
{
  /** The w and the w' of WaveForcing at time zero. */
  struct InitialData
  {
    DistributedVector displacement;
    DistributedVector velocity;
  };

  /** Also warns of data that plainly break the conditions of the space. */
  InitialData
  project_initial_data(const Discretization &discretization,

                       const WaveMass &masses,
                       WaveForcing    &forcing,
                       const TimeGrid &grid,
                       Observer       &observer);
} // namespace SoftIGA::internal

#endif
