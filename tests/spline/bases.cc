#include <softiga/base/exceptions.h>
#include <softiga/spline/tensor_space.h>

#include <boost/test/unit_test.hpp>
#include <support/refusal.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "spline/spline_quadrature.h"

using namespace SoftIGA;

namespace
{
  constexpr auto dirichlet = BoundaryCondition::dirichlet;
  constexpr auto neumann   = BoundaryCondition::neumann;
  constexpr auto periodic  = BoundaryCondition::periodic;

  double
  random_number(const double a, const double b)
  {
    static std::mt19937 generator(2208);
    return std::uniform_real_distribution<double>(a, b)(generator);
  }

  /** Uneven elements from -2 on, with interior knots repeated if @p repeat. */
  KnotVector
  random_knots(const unsigned int p, const unsigned int n, const bool repeat)
  {
    std::vector<double> points = {-2.};
    for (unsigned int b = 1; b <= n; ++b)
      points.insert(points.end(),
                    repeat && b < n ?
                      static_cast<std::size_t>(random_number(1., p + 1.)) :
                      1,
                    points.back() + random_number(0.4, 1.));
    return KnotVector::from_break_points(p, points);
  }

  std::vector<double>
  random_vector(const std::size_t n)
  {
    std::vector<double> values(n);
    std::generate(values.begin(), values.end(), [] {
      return random_number(-1., 1.);
    });
    return values;
  }

  /** A bound on derivative k of a spline from random_knots(). */
  double
  derivative_scale(const unsigned int p, const unsigned int k)
  {
    return std::tgamma(p + 1.) / std::tgamma(p - k + 1.) *
           std::pow(2. / 0.4, k);
  }
} // namespace

BOOST_AUTO_TEST_CASE(cardinal_cubic_has_its_textbook_values)
{
  const KnotVector knots = KnotVector::uniform(3, 8, 0., 8.);
  // B-spline 5 lives on [2, 6].
  BOOST_CHECK_CLOSE_FRACTION(knots.value(5, 3.), 1. / 6., 1e-15);
  BOOST_CHECK_CLOSE_FRACTION(knots.value(5, 4.), 2. / 3., 1e-15);
  BOOST_CHECK_CLOSE_FRACTION(knots.value(5, 3., 1), 0.5, 1e-15);
  BOOST_CHECK_CLOSE_FRACTION(knots.value(5, 4., 2), -2., 1e-15);
  BOOST_CHECK_CLOSE_FRACTION(knots.value(5, 4., 3, Side::left), -3., 1e-15);
  BOOST_CHECK_CLOSE_FRACTION(knots.value(5, 4., 3, Side::right), 3., 1e-15);
  BOOST_CHECK_EQUAL(knots.value(5, 1.), 0.);
}

// Marsden's identity: (x - y)^p is the spline with the coefficients
// (t_(i+1) - y) ... (t_(i+p) - y). It tests every derivative of every B-spline.
BOOST_AUTO_TEST_CASE(splines_sum_to_one_and_reproduce_polynomials)
{
  for (unsigned int p = 1; p <= max_degree; ++p)
    {
      const KnotVector    knots  = random_knots(p, 5, true);
      std::vector<double> points = knots.break_points();
      points.push_back(random_number(-2., 0.));
      const double y = random_number(-1., 0.);
      for (const double x : points)
        for (const Side side : {Side::left, Side::right})
          for (unsigned int k = 0; k <= p; ++k)
            {
              double unity = 0., sum = 0., size = 1.;
              for (unsigned int i = 0; i < knots.n_functions(); ++i)
                {
                  double term = knots.value(i, x, k, side);
                  unity += term;
                  for (unsigned int j = 1; j <= p; ++j)
                    term *= knots.knots()[i + j] - y;
                  sum += term;
                  size += std::abs(term);
                }
              const double exact = std::tgamma(p + 1.) /
                                   std::tgamma(p - k + 1.) *
                                   std::pow(x - y, p - k);
              BOOST_CHECK_SMALL((sum - exact) / size, 1e-12);
              BOOST_CHECK_SMALL((unity - (k == 0 ? 1. : 0.)) /
                                  derivative_scale(p, k),
                                1e-14);
            }
    }
}

BOOST_AUTO_TEST_CASE(a_rounding_error_outside_gives_the_one_sided_value)
{
  const KnotVector   knots = KnotVector::uniform(2, 3, -1., 0.3);
  const unsigned int last  = knots.n_functions() - 1;
  BOOST_CHECK_EQUAL(knots.value(last, 0.3), 1.);
  BOOST_CHECK_EQUAL(knots.value(last, 0.1 + 0.2), 1.);
  BOOST_CHECK_EQUAL(knots.value(0, std::nextafter(-1., -2.), 0, Side::left),
                    1.);
  CHECK_REFUSED(knots.value(last, 0.3001), "outside");
  CHECK_REFUSED(knots.value(last, std::nan("")), "outside");
}

BOOST_AUTO_TEST_CASE(bad_knots_are_refused_by_name)
{
  const auto refuse = [](const unsigned int         p,
                         const std::vector<double> &knots,
                         const std::string         &cause) {
    CHECK_REFUSED(KnotVector(p, knots), cause);
  };
  refuse(2, {0, 0, 1, 2, 3, 3, 3}, "not open");
  refuse(3, {0, 0, 0, 1, 1, 1}, "too short");
  refuse(1, {0, 0, 1, 1, 2, 2}, "too often");
  refuse(1, {0, 0, 0, 1, 1}, "too often");
  refuse(1, {0, 0, 2, 1, 3, 3}, "not decrease");
  refuse(1, {1, 1, 1, 1}, "positive");
  refuse(13, {0, 1}, "1 to 12");
}

BOOST_AUTO_TEST_CASE(strong_bases_have_the_right_size_and_end_conditions)
{
  for (unsigned int p = 1; p <= max_degree; ++p)
    for (const unsigned int n : {1U, 2U, 3U, 14U})
      for (const BoundaryCondition lower : {dirichlet, neumann})
        for (const BoundaryCondition upper : {dirichlet, neumann})
          {
            const SplineBasis  basis(random_knots(p, n, false),
                                    {{lower, upper}},
                                    OutlierRemoval::strong);
            const unsigned int n_neumann =
              (lower == neumann) + (upper == neumann);
            BOOST_REQUIRE_EQUAL(basis.n_unknowns(),
                                p % 2 == 0 ? n : n - 1 + n_neumann);

            const std::vector<double> u = random_vector(basis.n_unknowns());
            for (unsigned int end = 0; end < 2; ++end)
              for (unsigned int k = basis.conditions()[end] == neumann; k < p;
                   k += 2)
                BOOST_CHECK_SMALL(
                  basis.value(u,
                              basis.knot_vector().break_points()[end * n],
                              k) /
                    std::pow(5., k),
                  1e-13);
          }
}

BOOST_AUTO_TEST_CASE(periodic_splines_are_smooth_at_every_face)
{
  for (unsigned int p = 1; p <= max_degree; ++p)
    for (const unsigned int n : {1U, 2U, 5U, 14U})
      {
        const SplineBasis basis(random_knots(p, n, false),
                                {{periodic, periodic}});
        BOOST_REQUIRE_EQUAL(basis.n_unknowns(), n);
        BOOST_CHECK_EQUAL(basis.soft_faces().size(), n);
        const std::vector<double> u  = random_vector(n),
                                  &x = basis.knot_vector().break_points();
        for (unsigned int b = 1; b <= n; ++b)
          for (unsigned int k = 0; k < p; ++k)
            BOOST_CHECK_SMALL((basis.value(u, x[b], k, Side::left) -
                               basis.value(u, x[b % n], k, Side::right)) /
                                std::pow(5., k),
                              1e-13);
      }
}

BOOST_AUTO_TEST_CASE(faces_have_harmonic_widths_and_skip_kinks)
{
  const SplineBasis basis(KnotVector::from_break_points(2, {0, 1, 4, 4, 5, 7}),
                          {{dirichlet, neumann}},
                          OutlierRemoval::strong,
                          {5.});
  const std::vector<SoftFace> &faces = basis.soft_faces();
  BOOST_REQUIRE_EQUAL(faces.size(), 2);
  BOOST_CHECK(faces[0].at_boundary && faces[0].width == 1.);
  BOOST_CHECK(faces[1].break_point == 1 && faces[1].width == 1.5);
}

BOOST_AUTO_TEST_CASE(coarse_ends_drop_knots_at_ends_and_kinks)
{
  const auto breaks = [](const unsigned int         n,
                         const std::vector<double> &kinks) {
    return SplineBasis(KnotVector::uniform(3, n, 0., n),
                       {{dirichlet, neumann}},
                       OutlierRemoval::coarse_ends,
                       kinks)
      .knot_vector()
      .break_points();
  };
  BOOST_TEST(breaks(10, {}) == std::vector<double>({0, 2, 3, 4, 5, 6, 10}));
  BOOST_TEST(breaks(14, {5.}) ==
             std::vector<double>({0, 2, 3, 5, 7, 8, 9, 10, 14}));
  BOOST_TEST(breaks(3, {}) == std::vector<double>({0, 1, 2, 3}));
  BOOST_TEST(breaks(1, {}) == std::vector<double>({0, 1}));
}

BOOST_AUTO_TEST_CASE(a_tensor_spline_is_the_product_of_its_factors)
{
  const SplineBasis x(random_knots(4, 3, true),
                      {{dirichlet, neumann}},
                      OutlierRemoval::strong),
    y(random_knots(4, 2, false), {{periodic, periodic}});
  const std::vector<double> u = random_vector(x.n_unknowns()),
                            v = random_vector(y.n_unknowns());
  std::vector<double> product;
  for (const double b : v)
    for (const double a : u)
      product.push_back(a * b);
  const TensorSpace space({x, y});
  BOOST_CHECK_SMALL(space.value(space.unfold(product), {{-1.7, -1.3, 0.}}) -
                      x.value(u, -1.7) * y.value(v, -1.3),
                    1e-15);
}

BOOST_AUTO_TEST_CASE(gauss_rules_of_splines_are_exact_with_few_points)
{
  for (unsigned int p = 2; p <= 8; ++p)
    for (const unsigned int multiplicity : {p + 1, p + 2})
      for (const unsigned int n : {2, 5, 12})
        BOOST_TEST_CONTEXT("p " << p << ", multiplicity " << multiplicity
                                << ", n " << n)
        {
          std::vector<double> breaks = {3.};
          for (unsigned int e = 0; e < n; ++e)
            breaks.push_back(breaks.back() + random_number(0.5, 1.5) / n);
          const internal::PointsAndWeights rule =
            internal::spline_gauss_points(breaks, 2 * p, multiplicity);
          BOOST_TEST_REQUIRE(rule.size() ==
                             (2 * p + 2 + (n - 1) * multiplicity) / 2);
          for (const auto &[x, weight] : rule)
            BOOST_TEST((weight > 0. && x > breaks[0] && x < breaks[n]));

          // The truncated powers span the splines.
          for (unsigned int b = 0; b < n; ++b)
            for (unsigned int k = b == 0 ? 0 : 2 * p + 1 - multiplicity;
                 k <= 2 * p;
                 ++k)
              {
                double sum = 0.;
                for (const auto &[x, weight] : rule)
                  sum +=
                    x > breaks[b] ? weight * std::pow(x - breaks[b], k) : 0.;
                BOOST_CHECK_CLOSE_FRACTION(
                  sum, std::pow(breaks[n] - breaks[b], k + 1) / (k + 1), 1e-11);
              }
        }
}
