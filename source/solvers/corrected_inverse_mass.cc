#include "solvers/corrected_inverse_mass.h"

#include <softiga/base/exceptions.h>

#include <cmath>

#include "base/vector_operations.h"

namespace SoftIGA::internal
{
  std::vector<double>
  inverse_errors(const Operator    &mass,
                 const Operator    &preconditioner,
                 DistributedVector  x,
                 const unsigned int n,
                 const double       floor)
  {
    DistributedVector image(x.layout()), correction(x.layout());
    mass.vmult(image, x);
    const double        first  = dot(x, image);
    std::vector<double> errors = {1.};
    while (errors.size() <= n && errors.back() >= floor)
      {
        preconditioner.vmult(correction, image);
        combine(x, 1., x, -1., correction);
        mass.vmult(image, x);
        errors.push_back(std::sqrt(std::abs(dot(x, image) / first)));
      }
    return errors;
  }

  CorrectedInverseMass::CorrectedInverseMass(const Operator    &mass,
                                             const Operator    &preconditioner,
                                             const unsigned int n_sweeps)
    : mass(mass)
    , preconditioner(preconditioner)
    , n_sweeps(n_sweeps)
    , image(mass.layout())
    , correction(mass.layout())
  {
  }

  void
  CorrectedInverseMass::solve(DistributedVector &x, const DistributedVector &b)
  {
    preconditioner.vmult(x, b);
    for (unsigned int k = 1; k < n_sweeps; ++k)
      {
        mass.vmult(image, x);
        combine(image, 1., b, -1., image);
        preconditioner.vmult(correction, image);
        combine(x, 1., x, 1., correction);
      }
  }

  double
  CorrectedInverseMass::square(const DistributedVector &v)
  {
    // This finds the z whose solve() is v, with M for a preconditioner. The sum
    // is v.z, whose error is the square of the residual.
    DistributedVector residual = v, direction(v.layout()), next(v.layout());
    double            sum = 0., previous = 1.;
    for (unsigned int k = 0; k < 200; ++k)
      {
        mass.vmult(next, residual);
        const double size = dot(residual, next);
        if (!std::isfinite(size))
          return size;
        if (size <= std::max(1e-12 * sum, 1e-280))
          return sum;
        combine(direction, k == 0 ? 0. : size / previous, direction, 1., next);
        solve(next, direction);
        const double step = size / dot(direction, next);
        if (!(step > 0.))
          break;
        sum += step * size;
        combine(residual, 1., residual, -step, next);
        previous = size;
      }
    throw RunError("The inverse mass is not positive. Use a finer or a less "
                   "distorted mesh.");
  }
} // namespace SoftIGA::internal
