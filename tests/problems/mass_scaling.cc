#include <softiga/physics/equations.h>
#include <softiga/problems/eigenvalue_problem.h>
#include <softiga/problems/wave_problem.h>

#include <boost/test/unit_test.hpp>

#include <cmath>

#include "operators/uniform_line.h"
#include "support/parts.h"

using namespace SoftIGA;
using namespace SoftIGA::Testing;

namespace
{
  /** The root mean square error of the modes after the rigid ones. */
  double
  rms_error(const EigenvalueResult &result, const EigenvalueResult &reference)
  {
    double            sum   = 0.;
    const std::size_t first = result.summary.n_rigid_modes;
    for (std::size_t j = first; j < result.eigenvalues.size(); ++j)
      sum += std::pow(result.eigenvalues[j] / reference.eigenvalues[j] - 1., 2);
    return std::sqrt(sum / (result.eigenvalues.size() - first));
  }

  Settings
  superconvergent(Settings settings)
  {
    settings.discretization.method = Method::soft;
    settings.softness.eta          = NamedEta::superconvergent;
    settings.softness.mass_eta     = NamedMassEta::superconvergent;
    return settings;
  }

  /** The gain in lambda_max of @p soft, whose error is checked as well. */
  void
  check_gain(const Settings         &standard,
             const EigenvalueResult &reference,
             const double            gain,
             const double            share_of_error)
  {
    const EigenvalueResult plain = solve_eigenvalue_problem(standard),
                           soft  = solve_eigenvalue_problem(
                             superconvergent(standard));
    BOOST_CHECK_CLOSE_FRACTION(
      *plain.summary.lambda_max / *soft.summary.lambda_max, gain, 0.15);
    BOOST_TEST(rms_error(soft, reference) <=
               share_of_error * rms_error(plain, reference));
  }
} // namespace

// The expected gains in this file come from an independent model.
BOOST_AUTO_TEST_CASE(modal_scaling_gains_on_the_annulus_at_no_loss)
{
  struct Row
  {
    BoundaryKind          kind;
    std::array<double, 3> unsoftened, by_default, best;
  };
  for (const Row &row : {Row{BoundaryKind::fixed,
                             {{1., 1.81, 2.95}},
                             {{2.09, 3.09, 4.19}},
                             {{1.16, 1.98, 3.01}}},
                         Row{BoundaryKind::free,
                             {{2.94, 5.69, 10.9}},
                             {{5.54, 8.68, 17.23}},
                             {{3.59, 6.12, 11.43}}}})
    {
      Settings settings = modes_of(shipped_domain("quarter_annulus.txt"),
                                   EquationType::scalar,
                                   {{row.kind}},
                                   7,
                                   16,
                                   20);
      settings.discretization.elements = {16, 32};
      const EigenvalueResult reference = solve_eigenvalue_problem(settings);
      for (unsigned int p = 2; p <= 4; ++p)
        BOOST_TEST_CONTEXT(
          "p = " << p
                 << (row.kind == BoundaryKind::free ? ", free" : ", fixed"))
        {
          settings.discretization.degree = p;
          check_gain(settings, reference, row.best[p - 2], 1. / 3.);

          const EigenvalueResult plain  = solve_eigenvalue_problem(settings);
          Settings               other  = settings;
          other.discretization.method   = Method::outlier_free;
          const EigenvalueResult scaled = solve_eigenvalue_problem(other);
          BOOST_CHECK_CLOSE_FRACTION(*plain.summary.lambda_max /
                                       *scaled.summary.lambda_max,
                                     row.unsoftened[p - 2],
                                     0.15);
          BOOST_CHECK_CLOSE_FRACTION(rms_error(scaled, reference),
                                     rms_error(plain, reference),
                                     0.02);
          other.discretization.method = Method::soft;
          BOOST_CHECK_CLOSE_FRACTION(
            *plain.summary.lambda_max /
              *solve_eigenvalue_problem(other).summary.lambda_max,
            row.by_default[p - 2],
            0.15);
        }
    }
}

BOOST_AUTO_TEST_CASE(the_flux_term_gains_on_free_bodies_at_no_loss)
{
  const std::array<double, 7> constants = {
    {2.0e-2, 1.3e-2, 8.7e-3, 5.4e-3, 3.3e-3, 2.0e-3, 1.3e-3}};
  for (unsigned int p = 2; p <= 8; ++p)
    BOOST_CHECK_CLOSE_FRACTION(
      (internal::UniformLine{p,
                             1,
                             1,
                             named_eta(NamedEta::superconvergent, p),
                             named_mass_eta(NamedMassEta::superconvergent, p)}
         .flux_constant()),
      constants[p - 2],
      0.1);

  const NurbsPatch sheared = bezier_patch({1, 1}, [](const auto &i) {
    return NurbsPatch::ControlPoint{{i[0] + 0.5 * i[1], 1. * i[1], 0., 1.}};
  });
  for (const auto &[domain, type, gains] :
       {std::tuple(Domain(NurbsPatch::box({1., 1.})),
                   EquationType::plane_strain,
                   std::array<double, 3>{{3.24, 6.23, 8.59}}),
        std::tuple(Domain(sheared),
                   EquationType::scalar,
                   std::array<double, 3>{{3.10, 6.05, 8.41}})})
    {
      Settings settings =
        modes_of(domain, type, {{BoundaryKind::free}}, 7, 20, 20);
      const EigenvalueResult reference = solve_eigenvalue_problem(settings);
      settings.discretization.elements = {14};
      for (unsigned int p = 2; p <= 4; ++p)
        {
          settings.discretization.degree = p;
          check_gain(settings, reference, gains[p - 2], 1.);
        }
    }
}

BOOST_AUTO_TEST_CASE(no_outlier_of_a_corner_sinks_among_the_modes)
{
  // Three directions would each multiply its mass by 9, 15 or 25.
  for (unsigned int p = 4; p <= 6; ++p)
    {
      Settings settings =
        superconvergent(modes_of(Domain(NurbsPatch::box({1., 1., 1.})),
                                 EquationType::scalar,
                                 {{BoundaryKind::free}},
                                 p,
                                 6,
                                 11));
      settings.discretization.outlier_removal = OutlierRemoval::mass_scaling;
      std::vector<double> exact = {1., 1., 1., 2., 2., 2., 3., 4., 4., 4.};
      for (double &value : exact)
        value *= M_PI * M_PI;
      const EigenvalueResult result = solve_eigenvalue_problem(settings);
      check_near(result.eigenvalues, exact, 1e-5, 1);
      BOOST_TEST(*result.summary.lambda_max <
                 1.05 * 3. * std::pow(6. * M_PI, 2));
    }
}

BOOST_AUTO_TEST_CASE(sides_that_slide_lose_all_their_outliers)
{
  // Shear and pressure waves with (m, n) half waves, for E = 1 and nu = 1/4.
  const double shear = 0.4 * M_PI * M_PI, pressure = 3. * shear;
  Settings     settings =
    superconvergent(modes_of(Domain(NurbsPatch::box({1., 1.})),
                             EquationType::plane_strain,
                             {{BoundaryKind::fixed, {}, {}, {0}, {0, 1}},
                              {BoundaryKind::fixed, {}, {}, {1}, {2, 3}}},
                             4,
                             12,
                             6));
  settings.equation.poisson_ratio = 0.25;
  const EigenvalueResult result   = solve_eigenvalue_problem(settings);
  check_near(
    result.eigenvalues,
    {2. * shear, pressure, pressure, 5. * shear, 5. * shear, 2. * pressure},
    1e-8);

  // That is the fastest wave that the mesh can hold.
  BOOST_TEST(*result.summary.lambda_max < 2. * 12. * 12. * pressure);
}

BOOST_AUTO_TEST_CASE(heavy_faces_lengthen_the_step_of_a_wave_at_no_loss)
{
  struct Case
  {
    std::string  name;
    Domain       domain;
    EquationType type;
    BoundaryKind kind;
    double       frequency;

    /** Exact, and its rate at the start. */
    std::vector<std::string> u, v;
  };

  // Lamé's mode of a free square, with a shear speed of 1. The plane wave comes
  // in through sides that move.
  const std::string lame   = "*cos(3*pi*sqrt(2)*t)",
                    phase  = "(7*x + 4*y - sqrt(65)*t)";
  const NurbsPatch sheared = bezier_patch({1, 1}, [](const auto &i) {
    return NurbsPatch::ControlPoint{{i[0] + 0.5 * i[1], 1. * i[1], 0., 1.}};
  });
  for (const Case &wave : {Case{"joints",
                                shipped_domain("l_shape.txt"),
                                EquationType::scalar,
                                BoundaryKind::fixed,
                                M_PI * std::sqrt(13.),
                                {"sin(3*pi*x)*sin(2*pi*y)*cos(pi*sqrt(13)*t)"},
                                {"0"}},
                           Case{"free sides",
                                Domain(NurbsPatch::box({1., 1.})),
                                EquationType::plane_strain,
                                BoundaryKind::free,
                                3. * M_PI * std::sqrt(2.),
                                {"cos(3*pi*x)*sin(3*pi*y)" + lame,
                                 "-sin(3*pi*x)*cos(3*pi*y)" + lame},
                                {"0"}},
                           Case{"moving sides",
                                Domain(sheared),
                                EquationType::scalar,
                                BoundaryKind::fixed,
                                std::sqrt(65.),
                                {"sin" + phase},
                                {"-sqrt(65)*cos" + phase}}})
    for (unsigned int p = 3; p <= 5; ++p)
      BOOST_TEST_CONTEXT(wave.name << ", p = " << p)
      {
        Settings settings =
          modes_of(wave.domain, wave.type, {{wave.kind}}, p, 16);
        settings.problem = ProblemType::wave;
        // An eighth past a period, errors of both shape and phase show.
        settings.time.end_time = 7.125 * 2. * M_PI / wave.frequency;
        settings.time.scheme   = Scheme::spectral;
        VectorData &data       = settings.equation.vectors;
        data.exact_solution = data.initial_displacement = fields(wave.u);
        data.initial_velocity                           = fields(wave.v);
        if (wave.name == "moving sides")
          data.boundary_values = fields({"sin(7*x + 4*y)*cos(sqrt(65)*t) - "
                                         "cos(7*x + 4*y)*sin(sqrt(65)*t)"});
        if (wave.type == EquationType::plane_strain)
          {
            settings.equation.elastic_modulus = 2.5;
            settings.equation.poisson_ratio   = 0.25;
          }

        const RunSummary plain = solve_wave_problem(settings).summary,
                         soft  = solve_wave_problem(superconvergent(settings))
                                  .summary;
        BOOST_TEST(*plain.lambda_max / *soft.lambda_max > 1.35);
        BOOST_TEST(*plain.l2_error < 1e-3);
        BOOST_TEST(*soft.l2_error < 1.1 * *plain.l2_error);
        BOOST_TEST(*soft.iterations == 0U);
        BOOST_TEST(*soft.energy_drift < 1e-9);
      }
}

BOOST_AUTO_TEST_CASE(a_wave_without_matrices_is_that_of_the_stencil)
{
  for (const EquationType type : {EquationType::scalar, EquationType::solid})
    {
      const bool is_solid    = type == EquationType::solid;
      Settings   settings    = superconvergent(modes_of(
        shipped_domain("twisted_bar.txt"), type, {{BoundaryKind::free}}, 4, 6));
      settings.problem       = ProblemType::wave;
      settings.time.end_time = 0.5;
      settings.equation.vectors.initial_displacement.assign(
        is_solid ? 3 : 1, ScalarField("cos(2 * z + x)"));
      settings.output.probes = {{{0., 0., 1.}}};
      const auto last_probe  = [&] {
        const WaveResult result = solve_wave_problem(settings);
        BOOST_TEST(result.summary.energy_drift.value() < 1e-9);
        return result.history.probe_values[0].back();
      };

      // The lean rule differs, but by far less than one more element would.
      const double lean                = last_probe();
      settings.solver.assembly         = Assembly::sum_factorization;
      const double full                = last_probe();
      settings.discretization.elements = {7};
      BOOST_TEST(lean != full);
      BOOST_TEST(std::abs(lean - full) < 0.02 * std::abs(last_probe() - full));
    }
}

BOOST_AUTO_TEST_CASE(
  the_superconvergent_pair_has_order_2p_plus_1_on_the_annulus)
{
  // The first root of J_2(k) Y_2(2k) = J_2(2k) Y_2(k), squared.
  double     low = 3.3, high = 3.5;
  const auto cross = [](const double k) {
    return jn(2, k) * yn(2, 2 * k) - jn(2, 2 * k) * yn(2, k);
  };
  for (unsigned int step = 0; step < 60; ++step)
    (cross((low + high) / 2) * cross(low) > 0. ? low : high) = (low + high) / 2;

  for (unsigned int p = 2; p <= 3; ++p)
    {
      const auto error = [&](const unsigned int n) {
        return std::abs(
          solve_eigenvalue_problem(
            superconvergent(modes_of(shipped_domain("quarter_annulus.txt"),
                                     EquationType::scalar,
                                     {{BoundaryKind::fixed}},
                                     p,
                                     n,
                                     1)))
              .eigenvalues[0] /
            (low * low) -
          1.);
      };
      BOOST_TEST(std::log2(error(12) / error(24)) > 2 * p + 0.5);
    }
}

BOOST_AUTO_TEST_CASE(a_layered_column_is_right_by_default_and_says_how_right)
{
  Settings settings;
  settings.geometry.lengths             = {30.};
  settings.geometry.boundary_conditions = {BoundaryCondition::dirichlet,
                                           BoundaryCondition::neumann};
  settings.discretization.interfaces    = {{0.4, 0.8}};
  settings.equation.stiffness_coefficient =
    ScalarField("if(x < 12, 2000*400^2, if(x < 24, 1900*250^2, 1700*120^2))");
  settings.equation.mass_coefficient =
    ScalarField("if(x < 12, 2000, if(x < 24, 1900, 1700))");
  settings.solver.eigenvalues = EigenvalueSelection::lowest;
  settings.solver.count       = 6;

  // From transfer matrices. The finer mesh needs several windows for its
  // outliers.
  const std::vector<double> exact = {
    282.58998, 1327.8816, 3546.8750, 7598.7649, 11567.932, 19511.609};
  for (const unsigned int n : {20, 1000})
    {
      settings.discretization.elements = {n};
      Messages               messages;
      const EigenvalueResult result =
        solve_eigenvalue_problem(settings, MPI_COMM_SELF, messages);
      check_near(result.eigenvalues, exact, n == 20 ? 6e-3 : 1e-7);
      BOOST_TEST((messages.warnings.find("superconvergent") !=
                  std::string::npos) == (n == 20));
      BOOST_TEST(*result.summary.lambda_max <
                 1.03 * 6. * std::pow(400. * n / 30., 2));

      // On the coarse mesh the shift covers the error, without crying wolf.
      const double error = std::abs(result.eigenvalues[5] / exact[5] - 1.);
      BOOST_TEST(error <= std::max(result.softness_shifts[5], 1e-7));
      BOOST_TEST(result.softness_shifts[5] <= 4. * error + 1e-7);
    }
}

BOOST_AUTO_TEST_CASE(continuous_splines_are_soft_finite_elements)
{
  // Deng and Ern's eta on 24 elements, without softness and with it.
  const std::array<std::array<double, 2>, 4> tops = {
    {{{6824.05272386, 4559.09860208}},
     {{34363.6731013, 17230.8342471}},
     {{97608.7825611, 39217.4673682}},
     {{218340.190800, 74285.4409902}}}};
  for (unsigned int p = 1; p <= 4; ++p)
    for (const Method method : {Method::standard, Method::soft})
      for (const Assembly path : {Assembly::tensor_product,
                                  Assembly::sum_factorization,
                                  Assembly::fe_values})
        {
          Settings settings;
          settings.discretization  = {method, p, {24}, {}, {}, {}, {}, 0};
          settings.solver.assembly = path;
          BOOST_CHECK_CLOSE_FRACTION(
            *solve_eigenvalue_problem(settings).summary.lambda_max,
            tops[p - 1][method == Method::soft],
            1e-10);
        }
}

BOOST_AUTO_TEST_CASE(each_continuity_has_its_limit_and_its_gain)
{
  // One over the limit of eta, and the gain at half of it, by continuity, on
  // 16 periodic elements.
  const std::vector<std::vector<std::array<double, 2>>> table = {
    {{{12, 2.00}}, {{48, 2.00}}},
    {{{24, 2.00}}, {{720, 1.96}}, {{480, 1.92}}},
    {{{40, 1.99}}, {{4080, 1.89}}, {{30240, 1.80}}, {{4743.5, 1.79}}},
    {{{60, 1.96}},
     {{15120, 1.86}},
     {{416640, 1.71}},
     {{1209600, 1.68}},
     {{46823, 1.68}}}};
  for (unsigned int p = 2; p <= 5; ++p)
    for (unsigned int k = 0; k < p; ++k)
      BOOST_TEST_CONTEXT("p = " << p << ", k = " << k)
      {
        const auto [inverse_limit, gain] = table[p - 2][k];
        Settings settings;
        settings.geometry.boundary_conditions = {BoundaryCondition::periodic};
        settings.discretization               = {
                        Method::standard, p, {16}, {}, {}, {}, {}, k};
        const double top =
          *solve_eigenvalue_problem(settings).summary.lambda_max;
        settings.discretization.method = Method::soft;
        if (k == 0 || k + 1 == p)
          settings.softness.eta = 0.5 / inverse_limit;
        const RunSummary soft = solve_eigenvalue_problem(settings).summary;
        BOOST_CHECK_CLOSE_FRACTION(1. / *soft.eta_limit, inverse_limit, 2e-5);
        BOOST_CHECK_CLOSE_FRACTION(soft.eta * inverse_limit, 0.5, 2e-5);
        BOOST_CHECK_CLOSE_FRACTION(top / *soft.lambda_max, gain, 5e-3);
      }
}
