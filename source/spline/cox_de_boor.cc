#include "spline/cox_de_boor.h"

#include <softiga/spline/knot_vector.h>

#include <algorithm>
#include <array>

namespace SoftIGA::internal
{
  void
  cox_de_boor(const unsigned int p,
              const double      *knots,
              const double       s,
              const unsigned int n_derivatives,
              double            *values)
  {
    // With the element scaled to [0, 1], no power of its width can overflow.
    std::array<double, 4 * max_degree + 2> t;
    for (unsigned int i = 0; i < 2 * p + 2; ++i)
      t[i] = (knots[i] - knots[p]) / (knots[p + 1] - knots[p]);

    // Turns the q functions of degree q - 1 into the q + 1 of degree q, or
    // into their derivatives.
    const auto raise = [&](double *f, const unsigned int q, const bool derive) {
      double carry = 0.;
      for (unsigned int i = 0; i < q; ++i)
        {
          const double lower = t[p + 1 + i - q];
          const double upper = t[p + 1 + i];
          const double share = f[i] / (upper - lower);
          f[i] = carry + share * (derive ? -static_cast<double>(q) : upper - s);
          carry = share * (derive ? q : s - lower);
        }
      f[q] = carry;
    };

    std::fill_n(values, (n_derivatives + 1) * (p + 1), 0.);
    values[0] = 1.;
    for (unsigned int q = 1; q <= p; ++q)
      {
        if (const unsigned int order = p + 1 - q; order <= n_derivatives)
          {
            double *derivative = values + order * (p + 1);
            std::copy_n(values, q, derivative);
            for (unsigned int r = q; r <= p; ++r)
              raise(derivative, r, true);
          }
        raise(values, q, false);
      }
  }
} // namespace SoftIGA::internal
