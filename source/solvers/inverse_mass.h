#ifndef softiga_solvers_inverse_mass_h
#define softiga_solvers_inverse_mass_h

#include <algorithm>

#include "base/vector_operations.h"
#include "solvers/conjugate_gradient.h"

namespace SoftIGA::internal
{
  /** Inverts a mass matrix closely enough for a wave to keep its energy. */
  class InverseMass
  {
  public:
    virtual ~InverseMass() = default;

    /** The mass that solve() inverts, exactly or nearly. */
    virtual const Operator &
    matrix() const = 0;

    /** Collective. v.M v for the very M whose inverse solve() is. */
    virtual double
    square(const DistributedVector &v)
    {
      DistributedVector momentum(v.layout());
      matrix().vmult(momentum, v);
      return dot(v, momentum);
    }

    /** Sets @p x to M^-1 @p b. */
    virtual void
    solve(DistributedVector &x, const DistributedVector &b) = 0;

    /** Whether solve() starts from the value that x has, and is not linear. */
    virtual bool
    iterates() const
    {
      return false;
    }

    /** The most iterations that any solve has taken. */
    virtual unsigned int
    most_iterations() const
    {
      return 0;
    }
  };

  /** Applies an operator that is the inverse to rounding. */
  class ExactInverseMass : public InverseMass
  {
  public:
    ExactInverseMass(const Operator &mass, const Operator &inverse)
      : mass(mass)
      , inverse(inverse)
    {
    }

    const Operator &
    matrix() const override
    {
      return mass;
    }

    void
    solve(DistributedVector &x, const DistributedVector &b) override
    {
      inverse.vmult(x, b);
    }

  private:
    const Operator &mass, &inverse;
  };

  /**
   * Runs conjugate gradients. The energy balance checks these solves against
   * the true matrix, so they need not each spend a product on that.
   */
  class IteratingInverseMass : public InverseMass
  {
  public:
    IteratingInverseMass(const Matrix      &mass,
                         const Operator    &preconditioner,
                         const unsigned int max_iterations)
      : mass(mass)
      , iteration(mass,
                  preconditioner,
                  MultiVector(mass.layout(), 0),
                  {1e-13, max_iterations, false})
    {
    }

    const Operator &
    matrix() const override
    {
      return mass;
    }

    void
    solve(DistributedVector &x, const DistributedVector &b) override
    {
      longest_solve = std::max(longest_solve, iteration.solve(x, b));
    }

    bool
    iterates() const override
    {
      return true;
    }

    unsigned int
    most_iterations() const override
    {
      return longest_solve;
    }

  private:
    const Matrix     &mass;
    ConjugateGradient iteration;
    unsigned int      longest_solve = 0;
  };
} // namespace SoftIGA::internal

#endif
