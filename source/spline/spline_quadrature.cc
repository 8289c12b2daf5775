#include "spline/spline_quadrature.h"

#include <softiga/spline/knot_vector.h>

#include <boost/math/special_functions/legendre.hpp>
#include <lapacke.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/dense_matrix.h"
#include "spline/cox_de_boor.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** On [0, 1], with one more in the middle element if that evens the count.
     */
    std::vector<double>
    even_knots(const std::vector<double> &breaks,
               const unsigned int         degree,
               const unsigned int         multiplicity)
    {
      const std::size_t   n = breaks.size() - 1;
      std::vector<double> knots;
      for (std::size_t b = 0; b <= n; ++b)
        {
          knots.insert(knots.end(),
                       b % n == 0 ? degree + 1 : multiplicity,
                       breaks[b]);
          if (b == n / 2 && (degree + 1 + (n - 1) * multiplicity) % 2 == 1)
            knots.push_back((breaks[b] + breaks[b + 1]) / 2.);
        }
      for (double &knot : knots)
        knot = (knot - breaks[0]) / (breaks[n] - breaks[0]);
      return knots;
    }

    /**
     * The sums of a @p rule over each B-spline on the knots @p t, as shares of
     * their integrals. The @p jacobian is by x_0, w_0, x_1, and so on.
     */
    std::vector<double>
    shares(const PointsAndWeights    &rule,
           const std::vector<double> &t,
           DenseMatrix               &jacobian)
    {
      const int           n      = 2 * static_cast<int>(rule.size());
      const unsigned int  degree = t.size() - n - 1;
      std::vector<double> sums(n);
      jacobian = DenseMatrix(n, n);
      for (int i = 0; i < n / 2; ++i)
        {
          const auto [x, w] = rule[i];
          const int span =
            std::upper_bound(t.begin(), t.begin() + n, x) - t.begin() - 1;
          const double h = t[span + 1] - t[span];
          double       values[2 * (2 * max_degree + 1)];
          cox_de_boor(degree, &t[span - degree], (x - t[span]) / h, 1, values);
          for (unsigned int k = 0; k <= degree; ++k)
            {
              const int    j     = span - degree + k;
              const double scale = (degree + 1) / (t[j + degree + 1] - t[j]);
              jacobian(j, 2 * i) = scale * w * values[degree + 1 + k] / h;
              jacobian(j, 2 * i + 1) = scale * values[k];
              sums[j] += scale * w * values[k];
            }
        }
      return sums;
    }

    /**
     * Newton's method for the @p rule with these @p wanted shares. It fails
     * unless the points stay in order, and the weights positive.
     */
    bool
    approach(PointsAndWeights          &rule,
             const std::vector<double> &t,
             const std::vector<double> &wanted,
             const double               tolerance)
    {
      const int               n = wanted.size();
      DenseMatrix             jacobian;
      std::vector<lapack_int> pivots(n);
      for (unsigned int iteration = 0; iteration < 12; ++iteration)
        {
          std::vector<double> step = shares(rule, t, jacobian);
          std::transform(wanted.begin(),
                         wanted.end(),
                         step.begin(),
                         step.begin(),
                         std::minus<>());
          if (std::all_of(step.begin(), step.end(), [&](const double miss) {
                return std::abs(miss) < tolerance;
              }))
            return true;
          if (LAPACKE_dgesv(LAPACK_COL_MAJOR,
                            n,
                            1,
                            jacobian.column(0),
                            n,
                            pivots.data(),
                            step.data(),
                            n) != 0)
            return false;
          for (std::size_t i = 0; i < rule.size(); ++i)
            {
              auto &[x, w] = rule[i];
              x += step[2 * i];
              w += step[2 * i + 1];
              if (!(w > 0. && x < 1. && x > (i > 0 ? rule[i - 1].first : 0.)))
                return false;
            }
        }
      return false;
    }
  } // namespace

  PointsAndWeights
  gauss_points(const unsigned int n)
  {
    const int        degree = n;
    PointsAndWeights rule;
    if (n == 0)
      return rule;
    for (const long double x :
         boost::math::legendre_p_zeros<long double>(degree))
      {
        const long double slope  = boost::math::legendre_p_prime(degree, x),
                          weight = 1 / ((1 - x * x) * slope * slope);
        rule.emplace_back((1 + x) / 2, weight);
        if (x != 0)
          rule.emplace(rule.begin(), (1 - x) / 2, weight);
      }
    return rule;
  }

  PointsAndWeights
  spline_gauss_points(const std::vector<double> &breaks,
                      const unsigned int         degree,
                      const unsigned int         multiplicity)
  {
    if (breaks.size() < 3 || multiplicity > degree)
      return {};
    const std::vector<double> t = even_knots(breaks, degree, multiplicity);
    const int                 n = t.size() - degree - 1;

    // Each point starts between the Greville points of its two B-splines.
    PointsAndWeights rule(n / 2);
    for (int j = 0; j < n; ++j)
      {
        rule[j / 2].first +=
          std::accumulate(&t[j + 1], &t[j + degree + 1], 0.) / (2. * degree);
        rule[j / 2].second += (t[j + degree + 1] - t[j]) / (degree + 1);
      }

    // Between the shares of two positive rules, all have such a rule.
    DenseMatrix               jacobian;
    const std::vector<double> first = shares(rule, t, jacobian);
    double                    done = 0., stride = 1.;
    for (unsigned int attempt = 0; attempt < 100 && done < 1.; ++attempt)
      {
        const double        next   = std::min(done + stride, 1.);
        std::vector<double> wanted = first;
        for (double &share : wanted)
          share = next + (1. - next) * share;
        PointsAndWeights trial = rule;
        if (approach(trial, t, wanted, next < 1. ? 1e-3 : 2e-13))
          {
            stride = 2. * (next - std::exchange(done, next));
            rule   = std::move(trial);
          }
        else
          stride = (next - done) / 4.;
      }
    if (done < 1.)
      return {};

    for (auto &[x, w] : rule)
      {
        x = breaks[0] + x * (breaks.back() - breaks[0]);
        w *= breaks.back() - breaks[0];
      }
    return rule;
  }
} // namespace SoftIGA::internal
