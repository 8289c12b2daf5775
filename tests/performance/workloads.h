#ifndef softiga_tests_performance_workloads_h
#define softiga_tests_performance_workloads_h

#include <softiga/problems/settings.h>

#include <memory>
#include <string>

#include "problems/assembler.h"
#include "problems/setup.h"

namespace Benchmark
{
  /** One measurement, which gets a process of its own. */
  struct Workload
  {
    std::string  task;
    std::string  variant;
    unsigned int degree   = 3;
    unsigned int elements = 32;
    unsigned int threads  = 1;
    unsigned int ranks    = 1;
  };

  struct Measurement
  {
    double seconds  = 0.;
    double unknowns = 0.;
    /** A result that shows that two variants did the same job. */
    double check = 0.;

    /** For a step, the time of the wave's set-up, in steps. */
    double iterations = 0.;
    double megabytes  = 0.;
    /** The eigenvalues, for a section that judges their accuracy. */
    std::vector<double> values = {};
  };

  /** All that it takes to assemble a form, on all ranks. */
  struct Forms
  {
    explicit Forms(const SoftIGA::Settings &settings)
      : setup(settings, SoftIGA::silent_observer())
      , system(setup.model, setup.numbering, MPI_COMM_WORLD)
      , assemble(setup.model, system, settings.solver.assembly)
    {
    }

    SoftIGA::internal::Setup     setup;
    SoftIGA::internal::System    system;
    SoftIGA::internal::Assembler assemble;
  };

  /** Runs @p workload in this process, on all its ranks. */
  Measurement
  measure(const Workload &workload);

  /** Measures in a new process, so that the peak memory is the workload's. */
  Measurement
  spawn(const Workload &workload);

  /**
   * Prints and returns the fastest of up to five runs of each workload, within
   * about so many @p seconds for each. They take turns, since the speed of a
   * virtual machine drifts.
   */
  std::vector<Measurement>
  run_in_turn(const std::vector<Workload> &workloads, double seconds = 6.);

  /** The same for one. */
  Measurement
  run(const Workload &workload);

  /** Prints a figure against its bound, which is ">=" or "<=" @p target. */
  void
  report(const std::string &what,
         double             value,
         const std::string &bound,
         double             target);

  /** The lowest modes by FEValues, UMFPACK and shift-invert ARPACK. */
  Measurement
  shift_invert_modes(const SoftIGA::Settings &settings);

  /** The "laplace" matrix of FE_Q, or its "jumps", on a distorted mesh. */
  Measurement
  fe_q_assembly(const Workload &workload);

} // namespace Benchmark

#endif
