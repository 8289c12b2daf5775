#ifndef softiga_problems_wave_mass_h
#define softiga_problems_wave_mass_h

#include "problems/discretization.h"
#include "solvers/inverse_mass.h"

namespace SoftIGA::internal
{
  /** What the wave of this @p setup asks of its matrices. */
  Products
  wave_products(const Setup &setup);

  /** The inverse to rounding of an unscaled @p mass of the wave of a @p setup.
   */
  class AccurateInverse
  {
  public:
    /** Collective. The arguments must outlive this. */
    AccurateInverse(const Setup       &setup,
                    const DomainModel &model,
                    const System      &system,
                    const Matrix      &mass);

    const std::unique_ptr<Operator>    preconditioner;
    const std::shared_ptr<InverseMass> inverse;
  };

  /**
   * The inverse masses of a wave. Each is the cheapest that passes a check
   * against the true matrix: the preconditioner itself, a fixed number of
   * sweeps with it, or conjugate gradients. The choice depends on the matrices
   * alone, so a resumed run makes the same one.
   */
  class WaveMass
  {
  public:
    /** Collective. The @p discretization must outlive this. */
    explicit WaveMass(const Discretization &discretization);

    /** With the mass scaling, and at least as accurate as the splines. */
    InverseMass &
    for_steps() const
    {
      return *stepping;
    }

    /** Without the scaling, and accurate to rounding. */
    InverseMass &
    for_projections() const
    {
      return *projecting;
    }

    /** Collective. That of the stiffness with the mass of for_steps(). */
    LargestEigenvalue
    lambda_max() const;

  private:
    const Discretization          &discretization;
    std::optional<AccurateInverse> unscaled;

    std::shared_ptr<InverseMass> stepping, projecting;
  };
} // namespace SoftIGA::internal

#endif
