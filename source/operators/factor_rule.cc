#include "operators/factor_rule.h"

#include <algorithm>
#include <cmath>

namespace SoftIGA::internal
{
  namespace
  {
    /** The upper band of a symmetric matrix, and then its factor U of U^T U. */
    struct UpperBand
    {
      UpperBand(const std::size_t n, const std::size_t width)
        : n(n)
        , width(width)
        , values(n * width)
      {
      }

      double &
      operator()(const std::size_t i, const std::size_t j)
      {
        return values[i * width + j - i];
      }

      std::size_t
      end_of(const std::size_t i) const
      {
        return std::min(i + width, n);
      }

      /** LAPACK's would refuse the @p nullity, which zeroes the last rows. */
      void
      factorize(const std::size_t nullity)
      {
        UpperBand &u = *this;
        for (std::size_t i = 0; i < n; ++i)
          {
            const double scale =
              i + nullity < n && u(i, i) > 0. ? 1. / std::sqrt(u(i, i)) : 0.;
            for (std::size_t j = i; j < end_of(i); ++j)
              u(i, j) *= scale;
            for (std::size_t j = i + 1; j < end_of(i); ++j)
              for (std::size_t l = j; l < end_of(i); ++l)
                u(j, l) -= u(i, j) * u(i, l);
          }
      }

      std::size_t         n, width;
      std::vector<double> values;
    };

    /** Adds to @p rule the factors on the elements from @p first up to @p last.
     */
    void
    add_span(LineRule          &rule,
             const LineRule    &exact,
             const KnotVector  &knots,
             const unsigned int first,
             const unsigned int last)
    {
      const unsigned int start = knots.first_function(first),
                         n = knots.first_function(last - 1) + knots.degree() +
                             1 - start;
      const auto place = [&](const unsigned int b) -> std::size_t {
        return std::lower_bound(exact.points.begin(),
                                exact.points.end(),
                                knots.break_points()[b]) -
               exact.points.begin();
      };
      std::vector<UpperBand> bands(exact.shapes.size(),
                                   {n, exact.reach + std::size_t(1)});
      std::vector<double>    sizes(n), centres(n);
      for (std::size_t q = place(first), end = place(last); q < end; ++q)
        for (std::size_t k = 0; k < bands.size(); ++k)
          for (const auto &[i, a] : exact.shapes[k].row(q))
            {
              for (const auto &[j, b] : exact.shapes[k].row(q))
                if (i <= j)
                  bands[k](i - start, j - start) += exact.weights[q] * a * b;
              if (k == 0)
                {
                  sizes[i - start] += exact.weights[q] * a * a;
                  centres[i - start] +=
                    exact.weights[q] * a * a * exact.points[q];
                }
            }
      for (std::size_t i = 0; i < n; ++i)
        centres[i] /= sizes[i];

      // Derivative k does not see k polynomials. Its factor is a difference
      // that starts with a plus sign.
      for (std::size_t k = 0; k < bands.size(); ++k)
        bands[k].factorize(k);
      for (std::size_t i = 0; i < n; ++i)
        {
          double sum = 0., moment = 0.;
          for (std::size_t j = i; j < bands[0].end_of(i); ++j)
            {
              for (std::size_t k = 0; k < bands.size(); ++k)
                rule.shapes[k].add(start + j,
                                   (k % 2 == 0 ? 1. : -1.) * bands[k](i, j));
              sum += std::abs(bands[0](i, j));
              moment += std::abs(bands[0](i, j)) * centres[j];
            }
          for (SparseRows &shape : rule.shapes)
            shape.end_row();
          rule.points.push_back(
            std::max(moment / sum,
                     rule.points.empty() ? 0. : rule.points.back()));
          rule.weights.push_back(1.);
        }
    }
  } // namespace

  LineRule
  factor_rule(const SplineBasis &basis, const LineRule &exact)
  {
    const KnotVector &knots = basis.knot_vector();
    if (exact.points.front() == knots.break_points().front() ||
        exact.points.back() == knots.break_points().back())
      return exact;

    LineRule rule(basis, exact.shapes.size() - 1);
    rule.reach = exact.reach;
    for (unsigned int first = 0, last = 0; first < basis.n_elements();
         first = last)
      {
        const auto kink =
          std::upper_bound(basis.kinks().begin(), basis.kinks().end(), first);
        last = kink == basis.kinks().end() ? basis.n_elements() : *kink;
        add_span(rule, exact, knots, first, last);
      }
    return rule;
  }
} // namespace SoftIGA::internal
