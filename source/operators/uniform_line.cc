#include "operators/uniform_line.h"

#include <cmath>

#include "base/dense_matrix.h"
#include "operators/line_rule.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** An even number, which holds the mode that alternates. */
    unsigned int
    n_elements(const UniformLine &line)
    {
      return 2 * (2 + (8 + line.degree) / line.multiplicity);
    }

    SplineBasis
    basis_of(const UniformLine &line, const BoundaryCondition ends)
    {
      const unsigned int  n      = n_elements(line);
      std::vector<double> points = {0., 1. * n};
      for (unsigned int b = 1; b < n; ++b)
        points.insert(points.end() - 1, line.multiplicity, b);
      return {KnotVector::from_break_points(line.degree, points),
              {{ends, ends}},
              OutlierRemoval::mass_scaling,
              {},
              line.multiplicity};
    }

    Factors
    matrices_of(const UniformLine &line, const SplineBasis &basis)
    {
      const auto matrix = [](const LineRule &rule, const unsigned int order) {
        return rule.matrix(order, std::vector<double>(rule.points.size(), 1.));
      };
      const LineRule rule =
        gauss_rule(basis, line.degree + 1, line.order, {line.mass_eta, 0.});
      return {matrix(rule, line.order),
              matrix(jump_rule(basis, 0., line.order), 0),
              matrix(rule, 0)};
    }

    double
    largest_eigenvalue(const BandedMatrix &a, const BandedMatrix &b)
    {
      DenseMatrix dense_a(a.size(), a.size()), dense_b = dense_a;
      for (int j = 0; j < dense_a.rows; ++j)
        for (int i = j; i < dense_a.rows; ++i)
          {
            dense_a(i, j) = a(i, j);
            dense_b(i, j) = b(i, j);
          }
      return diagonalize(dense_a, dense_b, false).back();
    }

    /** The top of the spectrum, by the factor of one more term in the mass. */
    struct ScaledTop
    {
      double
      operator()(const double c) const
      {
        return largest_eigenvalue(stiffness, mass.plus(c, term));
      }

      /** The least factor, between the bounds, that meets the @p target. */
      double
      least_factor(const double target, double low, double high) const
      {
        if ((*this)(0.) <= target)
          return 0.;
        for (unsigned int step = 0; step < 12; ++step)
          {
            const double middle                     = std::sqrt(low * high);
            ((*this)(middle) > target ? low : high) = middle;
          }
        return high;
      }

      BandedMatrix stiffness, mass, term;
    };

    /** With free ends, and the square of the slope at each. */
    ScaledTop
    free_top(const UniformLine &line)
    {
      const SplineBasis basis   = basis_of(line, BoundaryCondition::neumann);
      const Factors     factors = matrices_of(line, basis);
      return {
        factors.stiffness.plus(-line.eta, factors.softness),
        factors.mass,
        point_rule(basis, {0., 1. * n_elements(line)}).matrix(1, {1., 1.})};
    }
  } // namespace

  double
  UniformLine::top() const
  {
    const Factors line =
      matrices_of(*this, basis_of(*this, BoundaryCondition::periodic));
    return largest_eigenvalue(line.stiffness.plus(-eta, line.softness),
                              line.mass);
  }

  double
  UniformLine::eta_limit() const
  {
    // Neither K nor S sees a constant, so a spring leaves their quotient alone.
    Factors line =
      matrices_of(*this, basis_of(*this, BoundaryCondition::periodic));
    line.stiffness.add(0, 0, line.stiffness(0, 0));
    return 1. / largest_eigenvalue(line.softness, line.stiffness);
  }

  double
  UniformLine::flux_constant() const
  {
    const ScaledTop top_with = free_top(*this);
    return top_with.least_factor(1.05 * std::max(top_with(10.), top()),
                                 1e-7,
                                 1.);
  }

  double
  UniformLine::jump_constant() const
  {
    const SplineBasis basis = basis_of(*this, BoundaryCondition::dirichlet);
    const Factors     line  = matrices_of(*this, basis);

    const LineRule jumps = gauss_rule(
      basis, 0, 0, {0., 0., {{1, 1.}, {basis.n_elements() - 1, 1.}}});
    const ScaledTop top_with{line.stiffness.plus(-eta, line.softness),
                             line.mass,
                             jumps.matrix(0, {1., 1.})};

    // More than thirty times the superconvergent eta would sink a mode into the
    // lower half of the spectrum.
    const double most =
      std::min(60. / std::pow(2. * M_PI, 2 * basis.jump_order()), eta_limit());
    return top_with.least_factor(1.05 *
                                   std::max(free_top(*this)(flux_constant()),
                                            top()),
                                 1e-4 * most,
                                 most);
  }
} // namespace SoftIGA::internal
