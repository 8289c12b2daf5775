#ifndef softiga_problems_wave_forcing_h
#define softiga_problems_wave_forcing_h

#include <deque>
#include <memory>
#include <optional>

#include "operators/boundary_lifting.h"
#include "problems/discretization.h"
#include "problems/probes.h"
#include "solvers/leapfrog.h"
#include "solvers/spectral_scheme.h"

namespace SoftIGA::internal
{
  class WaveDamping;

  /**
   * Turns the data of a wave problem into the load of M w'' + C w' + K w = L.
   * Data that separate into terms g(t) b(x) are integrated once.
   *
   * The displacement is w + r, where w is its mass projection on the space with
   * zero boundary values. The remainder r carries the boundary values. It is
   * orthogonal to that space, so only damping needs their time derivative.
   */
  class WaveForcing
  {
  public:
    WaveForcing(const Discretization &discretization, InverseMass &mass);

    /** Refers to this object and to the @p damping, for steps of this @p grid.
     */
    Leapfrog::Load
    load(const WaveDamping &damping, const TimeGrid &grid);

    /** The whole load, unless there is an obstacle_to_spectral(). */
    std::vector<SeparableLoad>
    separable_loads() const;

    /** The coefficients of r, until the next call. Empty if it is zero. */
    const std::vector<double> &
    remainder(double time);

    /** Those of r', by a difference within the run. Empty if r is constant. */
    std::vector<double>
    remainder_rate(double time, const TimeGrid &grid) const;

    /** The energy of w + r less that of w, at the time of the stepper's. */
    double
    remainder_energy(const TimeIntegrator &stepper, const TimeGrid &grid);

    /** Likewise, for this @p w at step @p n itself. */
    double
    remainder_energy(const DistributedVector &w,
                     std::size_t              n,
                     const TimeGrid          &grid);

  private:
    struct Remainder
    {
      double              time;
      std::vector<double> coefficients;
      /** K r, for each coefficient and for this rank's unknowns. */
      std::vector<double> elastic;
      DistributedVector   reaction;
    };

    /** Adds @p amplitude times a @p shape on the unknowns to the load. */
    void
    add_term(const ScalarField &amplitude, const DistributedVector &shape);

    /** The coefficients of r for these boundary @p values. */
    std::vector<double>
    lift(const Data &values, double time) const;

    Remainder
    with_reaction(std::vector<double> coefficients, double time) const;

    std::shared_ptr<const Remainder>
    remainder_at(double time);

    const Discretization          &discretization;
    InverseMass                   &mass;
    const Data                    &boundary_values;
    std::optional<BoundaryLifting> lifting;

    /** The parts of L that do not depend on the time, and that separate. */
    std::optional<DistributedVector> steady_load;
    std::vector<SeparableLoad>       terms;

    /** The data that do not separate, but for boundary values. */
    ProblemData              varying;
    std::vector<PointSource> varying_sources;

    /** The remainder as a sum, if the boundary values separate. */
    std::vector<std::pair<ScalarField, Remainder>> remainder_terms;

    /** The remainders of the last few times. */
    std::deque<std::shared_ptr<const Remainder>> recent;
    const std::vector<double>                    none;
  };
} // namespace SoftIGA::internal

#endif
