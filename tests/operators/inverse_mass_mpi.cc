#include <softiga/problems/wave_problem.h>

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <random>

#include "base/vector_operations.h"
#include "base/vectorized.h"
#include "operators/line_inverse.h"
#include "problems/wave_mass.h"
#include "support/shapes.h"
#include "support/worst.h"

using namespace SoftIGA;
using namespace SoftIGA::internal;
using namespace SoftIGA::Testing;

namespace
{
  // Every rank draws the same numbers.
  std::mt19937 generator(1207);

  double
  random_number()
  {
    return std::uniform_real_distribution<double>(-1., 1.)(generator);
  }

  Settings
  wave_on(const Domain &domain, const unsigned int degree, const unsigned int n)
  {
    Settings settings;
    settings.dimension                      = domain.dimension();
    settings.problem                        = ProblemType::wave;
    settings.geometry.domain                = domain;
    settings.geometry.boundary_conditions   = {BoundaryCondition::neumann};
    settings.discretization.degree          = degree;
    settings.discretization.elements        = {n};
    settings.discretization.outlier_removal = OutlierRemoval::mass_scaling;
    settings.softness.eta                   = NamedEta::superconvergent;
    settings.softness.mass_eta              = NamedMassEta::superconvergent;
    return settings;
  }

  /** The inverse masses of some settings, and their errors on noise. */
  struct Masses
  {
    explicit Masses(const Settings &settings)
      : setup(settings, silent_observer())
      , pencil(setup, 0., MPI_COMM_WORLD, silent_observer())
      , inverses(pencil)
    {
    }

    DistributedVector
    noise(const unsigned int stream) const
    {
      DistributedVector x(pencil.system.layout());
      fill_with_noise(x, stream);
      return x;
    }

    /** That of the @p inverse as the inverse of @p mass, in the norm of that.
     */
    double
    error(InverseMass &inverse, const Operator &mass) const
    {
      const DistributedVector x = noise(7);
      DistributedVector       image(x), result(x.layout());
      mass.vmult(image, x);
      const double square = dot(x, image);
      inverse.solve(result, image);
      combine(result, 1., result, -1., x);
      mass.vmult(image, result);
      return std::sqrt(std::abs(dot(result, image)) / square);
    }

    void
    check_exact() const
    {
      BOOST_TEST(!inverses.for_steps().iterates());
      BOOST_TEST(!inverses.for_projections().iterates());
      BOOST_TEST(error(inverses.for_steps(), *pencil.mass) < 1e-10);
      BOOST_TEST(error(inverses.for_projections(), *pencil.unscaled_mass) <
                 1e-10);
    }

    const Setup          setup;
    const Discretization pencil;
    const WaveMass       inverses;
  };
} // namespace

BOOST_AUTO_TEST_CASE(a_line_inverse_undoes_a_band_plus_low_rank)
{
  for (unsigned int trial = 0; trial < 90; ++trial)
    {
      limit_vector_lanes(2U << trial % 3);
      const bool         cyclic = trial % 4 == 0;
      const unsigned int reach  = generator() % 5,
                         n = 1 + generator() % 20 + (cyclic ? 2 * reach : 0),
                         width  = 1 + generator() % 70,
                         stride = width + trial % 2;
      BandedMatrix band(n, reach, cyclic);
      for (unsigned int i = 0; i < n; ++i)
        {
          band.add(i, i, 2. * reach + 1.);
          for (unsigned int j = i + 1; j <= i + reach && (cyclic || j < n); ++j)
            {
              const double entry = random_number();
              band.add(i, j % n, entry);
              band.add(j % n, i, entry);
            }
        }
      DenseMatrix rows(generator() % 4, n);
      std::generate(rows.values.begin(), rows.values.end(), random_number);

      // The padding between rows is zero in both.
      std::vector<double> x(std::size_t(n) * stride), b = x;
      for (std::size_t k = 0; k < x.size(); ++k)
        x[k] = k % stride < width ? random_number() : 0.;
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t j = 0; j < n; ++j)
          {
            double entry = band(i, j);
            for (int r = 0; r < rows.rows; ++r)
              entry += rows(r, i) * rows(r, j);
            for (std::size_t l = 0; l < width; ++l)
              b[i * stride + l] += entry * x[j * stride + l];
          }
      LineInverse(band, rows)(b.data(), b.data(), stride, width);
      BOOST_TEST(largest_difference(b, x) < 1e-12);
    }
}

BOOST_AUTO_TEST_CASE(a_weight_that_separates_has_an_exact_inverse)
{
  const Masses ring(wave_on(shipped_domain("thick_ring.txt"), 4, 5));
  BOOST_TEST(ring.pencil.mass != ring.pencil.unscaled_mass);
  ring.check_exact();

  Settings solid      = wave_on(shipped_domain("quarter_annulus.txt"), 3, 6);
  solid.equation.type = EquationType::plane_strain;
  solid.geometry.boundary_rules = {{BoundaryKind::fixed, {}, {}, {1}, {2}},
                                   {BoundaryKind::fixed, {}, {}, {0}, {3}}};
  Masses(solid).check_exact();
}

BOOST_AUTO_TEST_CASE(so_have_patches_that_are_joined_at_one_end)
{
  for (const BoundaryCondition condition :
       {BoundaryCondition::dirichlet, BoundaryCondition::neumann})
    for (const Domain &domain :
         {shipped_domain("l_shape.txt"),
          shipped_domain("fichera_corner.txt"),
          Domain({block({0.}, {1.}), block({1.}, {3.})}),
          Domain({block({0., 0.}, {1., 1.}),
                  reoriented(
                    block({1., 0.}, {3., 1.}), {{1, 0, 2}}, {{true, false}}),
                  block({0., 1.}, {1., 1.5})}),
          Domain(cut(shipped_domain("quarter_annulus.txt").patches()[0],
                     {{0.4}, {0.7}}))})
      {
        Settings settings = wave_on(domain, 3, domain.dimension() == 3 ? 2 : 5);
        settings.geometry.boundary_conditions = {condition};
        settings.equation.mass_coefficient    = ScalarField("region^2");
        Masses(settings).check_exact();
      }
}

BOOST_AUTO_TEST_CASE(a_smooth_weight_takes_sweeps_that_keep_the_energy)
{
  Settings settings = wave_on(shipped_domain("quarter_annulus.txt"), 3, 12);
  settings.equation.mass_coefficient = ScalarField("2 + sin(x * y)");
  const Masses masses(settings);
  InverseMass &inverse = masses.inverses.for_steps();
  BOOST_TEST(!inverse.iterates());
  BOOST_TEST(masses.error(inverse, *masses.pencil.mass) < 1e-3);

  BOOST_TEST(masses.error(masses.inverses.for_projections(),
                          *masses.pencil.unscaled_mass) < 1e-11);

  const DistributedVector a = masses.noise(1), b = masses.noise(2);
  DistributedVector       of_a(a), of_b(b);
  inverse.solve(of_a, a);
  inverse.solve(of_b, b);
  BOOST_TEST(std::abs(dot(a, of_b) - dot(b, of_a)) < 1e-12 * dot(a, of_a));
  BOOST_TEST(inverse.square(of_a) == dot(a, of_a),
             boost::test_tools::tolerance(1e-11));

  // Davidson's method has the true mass, and shares no code with Lanczos's.
  BOOST_TEST(masses.inverses.lambda_max().value ==
               masses.pencil.lambda_max().value,
             boost::test_tools::tolerance(1e-3));

  // Data this rough are the worst case for the energy.
  settings.equation.initial_velocity = ScalarField("sin(40 * x) * cos(37 * y)");
  const RunSummary run = solve_wave_problem(settings, MPI_COMM_WORLD).summary;
  BOOST_TEST(run.iterations.value() == 0U);
  BOOST_TEST(run.energy_drift.value() < 1e-8);
}

BOOST_AUTO_TEST_CASE(a_rough_weight_and_explicit_settings_iterate)
{
  Settings rough = wave_on(shipped_domain("quarter_annulus.txt"), 3, 8),
           plain = rough;
  rough.equation.mass_coefficient =
    ScalarField("if((x - 1)^2 + (y - 1)^2 < 0.09, 1000, 1)");
  plain.equation.mass_coefficient      = ScalarField("2 + sin(x * y)");
  plain.discretization.outlier_removal = OutlierRemoval::coarse_ends;
  for (const Settings &settings : {rough, plain})
    {
      const Masses masses(settings);
      BOOST_TEST(masses.inverses.for_steps().iterates());
      BOOST_TEST(
        masses.error(masses.inverses.for_steps(), *masses.pencil.mass) < 1e-11);
    }
}
