#ifndef softiga_solvers_corrected_inverse_mass_h
#define softiga_solvers_corrected_inverse_mass_h

#include "solvers/inverse_mass.h"

namespace SoftIGA::internal
{
  /**
   * Collective. The norms of E^j @p x relative to that of x, for j from 0 to
   * @p n, with E = I - P M for a @p mass M and its @p preconditioner P. Norms
   * are those of M. The list ends early at one that is below @p floor.
   */
  std::vector<double>
  inverse_errors(const Operator   &mass,
                 const Operator   &preconditioner,
                 DistributedVector x,
                 unsigned int      n,
                 double            floor);

  /**
   * A fixed number k of Richardson sweeps, which is (I - E^k) M^-1: P for one,
   * and 2 P - P M P for two. This is symmetric, and positive if E is less than
   * one, so a wave keeps the energy of its inverse exactly.
   */
  class CorrectedInverseMass : public InverseMass
  {
  public:
    CorrectedInverseMass(const Operator &mass,
                         const Operator &preconditioner,
                         unsigned int    n_sweeps);

    const Operator &
    matrix() const override
    {
      return mass;
    }

    /** By conjugate gradients, to twelve digits. */
    double
    square(const DistributedVector &v) override;

    void
    solve(DistributedVector &x, const DistributedVector &b) override;

  private:
    const Operator    &mass, &preconditioner;
    const unsigned int n_sweeps;
    DistributedVector  image, correction;
  };
} // namespace SoftIGA::internal

#endif
