#include <softiga/problems/eigenvalue_problem.h>

#include <boost/test/unit_test.hpp>
#include <support/refusal.h>
#include <support/shapes.h>
#include <support/sources_and_waves.h>

#include <atomic>
#include <iomanip>
#include <numeric>
#include <random>

#include "base/field_bounds.h"
#include "base/format.h"
#include "problems/loads.h"

using namespace SoftIGA;
using namespace SoftIGA::Testing;
using internal::join;

namespace
{
  constexpr ProblemType modes  = ProblemType::eigenvalue,
                        source = ProblemType::source, wave = ProblemType::wave;

  /** Checks the first eigenvalues, and that nothing drew a warning. */
  Messages
  check_modes(const Settings            &settings,
              const std::vector<double> &exact,
              const double               tolerance)
  {
    Messages               messages;
    const EigenvalueResult result =
      solve_eigenvalue_problem(settings, MPI_COMM_SELF, messages);
    for (std::size_t j = 0; j < exact.size(); ++j)
      BOOST_CHECK_SMALL(result.eigenvalues.at(j) / exact[j] - 1., tolerance);
    BOOST_TEST(messages.warnings == "");
    return messages;
  }

  std::string
  warnings_of(const Settings &settings)
  {
    Messages              messages;
    const internal::Setup setup(settings, messages);
    return messages.warnings;
  }

  /** The integral of the right-hand side and the boundary flux. */
  double
  total_load(const Settings &settings, const double time = 0.)
  {
    Messages              messages;
    const internal::Setup setup(settings, messages);
    BOOST_TEST(messages.warnings == "");
    const std::vector<double> load =
      applied_load(setup.model, setup.data, time, MPI_COMM_SELF);
    return std::accumulate(load.begin(), load.end(), 0.);
  }

  /** A Gaussian whose integral along the @p coordinate is one. */
  std::string
  spike(const std::string &coordinate, const double centre, const double width)
  {
    return join("exp(-((",
                coordinate,
                " - ",
                centre,
                ")/",
                width,
                ")^2)/(",
                width,
                "*sqrt(pi))");
  }

  struct Layer
  {
    double length, stiffness, mass;
  };

  /** The lowest eigenvalue of a rod with fixed ends, by transfer matrices. */
  double
  fundamental(const std::vector<Layer> &layers)
  {
    const auto has_node = [&](const double lambda) {
      double u = 0., force = 1.;
      for (const Layer &layer : layers)
        {
          const double impedance =
                         std::sqrt(lambda * layer.stiffness * layer.mass),
                       phase = layer.length * impedance / layer.stiffness,
                       next  = u * std::cos(phase) +
                              force / impedance * std::sin(phase);
          force = force * std::cos(phase) - u * impedance * std::sin(phase);
          u     = next;
          if (u <= 0. || phase >= M_PI)
            return true;
        }
      return false;
    };
    double low = 1e-12, high = 1e12;
    for (unsigned int i = 0; i < 70; ++i)
      (has_node(std::sqrt(low * high)) ? high : low) = std::sqrt(low * high);
    return low;
  }

  /** The domain of l_shape.txt as one patch, with a kink on its diagonal. */
  NurbsPatch
  kinked_l_shape()
  {
    return {{KnotVector::uniform(1, 2), KnotVector::uniform(1, 1)},
            {{{0., 1., 0., 1.}},
             {{0., 0., 0., 1.}},
             {{1., 0., 0., 1.}},
             {{-1., 1., 0., 1.}},
             {{-1., -1., 0., 1.}},
             {{1., -1., 0., 1.}}}};
  }

  void
  check_estimate(const double estimate, const double error)
  {
    BOOST_TEST(estimate > std::abs(error) / 4.);
    BOOST_TEST(estimate < std::abs(error) * 4.);
  }

  void
  check_mode_estimate(Settings          settings,
                      const std::size_t j,
                      const double      exact)
  {
    settings.output.error_estimates = true;
    settings.solver.eigenvalues     = EigenvalueSelection::lowest;
    settings.solver.count           = j + 1;
    const EigenvalueResult result   = solve_eigenvalue_problem(settings);
    check_estimate(result.estimated_errors.at(j),
                   result.eigenvalues[j] / exact - 1.);
  }

  void
  check_source_estimate(Settings settings)
  {
    settings.output.error_estimates = true;
    const RunSummary summary        = solve_source_problem(settings).summary;
    check_estimate(summary.estimated_l2_error.value(), *summary.l2_error);
    check_estimate(summary.estimated_h1_error.value(), *summary.h1_error);
  }
} // namespace

BOOST_AUTO_TEST_CASE(bounds_hold_the_values_of_every_operation)
{
  using namespace internal;
  std::mt19937                           random(3);
  std::uniform_real_distribution<double> uniform(-1., 1.);
  for (const Operation &operation : operations())
    {
      const std::string name(operation.name),
        second = name.find("bessel") == 0 ? "(2, x)" : "(x, y)";
      const ScalarField f(name[0] < 'a' || name[0] > 'z' ? "x" + name + "y" :
                          operation.n_arguments == 1     ? name + "(x)" :
                          operation.n_arguments == 2     ? name + second :
                                                           "if(x < 0.3, y, 2*x)");
      const FieldBounds bounds = FieldBounds::of(f, 1, 0.).value();
      for (unsigned int trial = 0; trial < 100; ++trial)
        {
          FieldBounds::Cell cell = {{}, {{1, 1, 1}}, {}, false};
          Coordinates       x    = {};
          for (unsigned int d = 0; d < 2; ++d)
            {
              const double centre = 3. * uniform(random),
                           radius = 2. * std::pow(uniform(random), 2);
              cell.box[d]         = {centre - radius, centre + radius};
              x[d]                = centre + radius * uniform(random);
            }
          const Interval range = bounds.examine(cell).range;
          const double   value = f(x), slack = 1e-12 * std::abs(value);
          if (value < range.lower - slack || value > range.upper + slack)
            BOOST_ERROR(f.text()
                        << " leaves its bounds at " << describe_point(x, 2));
        }
    }
}

BOOST_AUTO_TEST_CASE(narrow_loads_keep_their_integrals)
{
  std::mt19937                           random(5);
  std::uniform_real_distribution<double> place(0.1, 0.9), digits(2., 7.);
  for (unsigned int trial = 0; trial < 12; ++trial)
    {
      const unsigned int dim      = trial < 10 ? 1 + trial % 2 : 3;
      Settings           settings = on_box(source, dim, 1 + trial % 4, 7);
      const double       width    = std::pow(10., -digits(random));
      std::string        spikes = "1", bands = "1";
      for (unsigned int d = 0; d < dim; ++d)
        {
          const std::string x(1, "xyz"[d]);
          const double      centre = trial < 2 ? 0.5 : place(random);
          spikes += "*" + spike(x, centre, width);
          bands += join("*if(abs(",
                        x,
                        " - ",
                        centre,
                        ") < ",
                        width,
                        ", 0.5/",
                        width,
                        ", 0)");
        }
      for (const std::string &f : {spikes, bands})
        {
          settings.equation.right_hand_side = field("1 + " + f);
          BOOST_TEST_INFO(f);
          BOOST_CHECK_SMALL(total_load(settings) - 2., 1e-5);
        }
    }

  // On a quarter annulus: a point, an arc, and a point of the outer side.
  Settings settings       = on_box(source, 2, 3, 8);
  settings.geometry.patch = example_patch("quarter_annulus");
  settings.equation.right_hand_side =
    field(spike("x", 0.9, 1e-5) + "*" + spike("y", 1.2, 1e-5));
  BOOST_CHECK_SMALL(total_load(settings) - 1., 1e-6);
  settings.equation.right_hand_side =
    field("if(x^2 + y^2 > 2 && x^2 + y^2 < 2.0001, 4e4/pi, 0)");
  BOOST_CHECK_SMALL(total_load(settings) - 1., 1e-6);
  settings.geometry.boundary_conditions = {D, N, D, D};
  settings.equation.right_hand_side     = 0.;
  settings.equation.boundary_flux = field(spike("2*atan2(y, x)", 1.1, 1e-5));
  BOOST_CHECK_SMALL(total_load(settings) - 1., 1e-6);

  settings                 = on_box(wave, 2, 2, 8);
  settings.geometry.domain = shipped_domain("l_shape.txt");
  settings.equation.right_hand_side =
    field(spike("x - t", -0.7, 1e-4) + "*" + spike("y", -0.3, 1e-4));
  for (const double time : {0.21, 0.7})
    BOOST_CHECK_SMALL(total_load(settings, time) - 1., 1e-2);

  settings                          = on_box(source, 1, 3, 8);
  settings.equation.right_hand_side = ScalarField(
    [](const Coordinates &x, double) {
      return std::exp(-std::pow((x[0] - 0.31) / 1e-3, 2));
    },
    false);
  BOOST_CHECK_SMALL(total_load(settings) / (1e-3 * std::sqrt(M_PI)) - 1., 1e-5);
}

BOOST_AUTO_TEST_CASE(code_that_changes_sign_is_not_rough_for_that)
{
  const auto n_calls = [](const double offset) {
    std::atomic<std::size_t> n        = 0;
    Settings                 settings = on_box(source, 3, 3, 8);
    settings.equation.right_hand_side = ScalarField(
      [&n, offset](const Coordinates &x, double) {
        ++n;
        return offset + std::sin(3. * x[0] + 4. * x[1] + 2. * x[2]);
      },
      false);
    total_load(settings);
    return n.load();
  };
  BOOST_TEST(n_calls(0.) < 2 * n_calls(1.5));
}

BOOST_AUTO_TEST_CASE(a_narrow_load_and_a_narrow_strike_move_the_string)
{
  // SciPy, with these loads integrated accurately, has 2.2e-4 and 0.030.
  Settings settings                 = on_box(source, 1, 3, 32);
  settings.discretization.method    = Method::standard;
  settings.equation.right_hand_side = field(spike("x", 0.5, 1e-4));
  settings.equation.exact_solution  = field("0.25 - abs(x - 0.5)/2");
  BOOST_TEST(*solve_source_problem(settings).summary.l2_error < 2.3e-4);

  settings                           = on_box(wave, 1, 3, 128);
  settings.time.end_time             = 0.25;
  settings.equation.initial_velocity = field(spike("x", 0.5, 1e-5));
  settings.equation.exact_solution   = field("if(abs(x - 0.5) < t, 0.5, 0)");
  BOOST_TEST(*solve_wave_problem(settings).summary.l2_error < 0.06);
}

BOOST_AUTO_TEST_CASE(thin_layers_and_beads_get_kinks)
{
  std::mt19937                           random(9);
  std::uniform_real_distribution<double> place(0.1, 0.9), digits(2., 6.9);
  for (unsigned int trial = 0; trial < 12; ++trial)
    {
      const unsigned int dim = 1 + trial % 2;
      const double length = std::pow(1e3, trial % 6 - 3.), a = place(random),
                   width                    = std::pow(10., -digits(random)),
                   k                        = trial % 3 == 0 ? 1. : width,
                   m                        = trial % 3 == 1 ? 1. : 1. / width;
      Settings settings                     = on_box(modes, dim, 3, 16);
      settings.discretization.elements      = {16, 2};
      settings.geometry.lengths             = {length};
      settings.geometry.boundary_conditions = {D, D, N, N};
      settings.discretization.elements.resize(dim);

      // A layer that is soft and heavy holds a radian of the mode, and there
      // the default softness would be the larger error.
      if (trial % 3 == 2)
        settings.discretization.method = Method::standard;
      settings.geometry.boundary_conditions.resize(std::size_t(2) * dim);
      const std::string inside = join(std::setprecision(17),
                                      "if(x > ",
                                      a * length,
                                      " && x < ",
                                      (a + width) * length,
                                      ", ");
      settings.equation.stiffness_coefficient =
        field(join("1e11*", inside, k, ", 1)"));
      settings.equation.mass_coefficient = field(join(inside, m, ", 1)"));
      BOOST_TEST_INFO_SCOPE(inside << k << ", " << m);
      const double lambda =
        fundamental({{a, 1., 1.}, {width, k, m}, {1. - a - width, 1., 1.}});
      CHECK_HOLDS(
        check_modes(settings, {1e11 * lambda / (length * length)}, 1e-6).notes,
        "kinks");
    }

  Settings settings = on_box(modes, 1, 3, 32);
  settings.equation.stiffness_coefficient =
    field("if(abs(x - 0.3) < 1e-9, 1e-9, 1)");
  check_modes(settings,
              {fundamental({{0.3, 1., 1.}, {2e-9, 1e-9, 1.}, {0.7, 1., 1.}})},
              1e-5);

  // A steel rod with a rubber pad, by transfer matrices.
  settings.geometry.boundary_conditions = {D, N};
  settings.equation.stiffness_coefficient =
    field("if(x>0.4&&x<0.41, 1e6, 2.1e11)");
  settings.equation.mass_coefficient = field("if(x>0.4&&x<0.41, 1100, 7850)");
  check_modes(settings, {21568.066}, 1e-6);

  // The same rod as a solid in plane stress, on three patches.
  settings.geometry.domain =
    Domain(cut(block({0., 0.}, {1., 1.}), {{0.2, 0.7}}));
  settings.geometry.boundary_rules = {{BoundaryKind::fixed, {}, {}, {1}},
                                      {BoundaryKind::fixed,
                                       {},
                                       field("x < 1e-9")}};
  settings.discretization.elements = {4};
  settings.equation.type           = EquationType::plane_stress;
  settings.equation.elastic_modulus =
    std::exchange(settings.equation.stiffness_coefficient, 1.);
  settings.equation.density =
    std::exchange(settings.equation.mass_coefficient, 1.);
  settings.equation.poisson_ratio = 0.;
  check_modes(settings, {21568.066}, 1e-6);

  // A smooth bead this narrow acts as a point mass.
  settings                           = on_box(modes, 1, 3, 32);
  settings.equation.mass_coefficient = field("1 + " + spike("x", 0.3, 1e-5));
  check_modes(settings,
              {fundamental({{0.3, 1., 1.}, {1e-9, 1., 1e9}, {0.7, 1., 1.}})},
              1e-4);

  settings.equation.mass_coefficient =
    ScalarField([](const Coordinates &x,
                   double) { return x[0] > 0.3 && x[0] < 0.301 ? 1e3 : 1.; },
                false);
  check_modes(settings,
              {fundamental({{0.3, 1., 1.}, {1e-3, 1., 1e3}, {0.699, 1., 1.}})},
              1e-6);
}

BOOST_AUTO_TEST_CASE(kinks_follow_inclusions_and_arcs_and_keep_a_plate_smooth)
{
  const auto kinks = [](const Settings &settings, const unsigned int d) {
    Messages              messages;
    const internal::Setup setup(settings, messages);
    BOOST_TEST(messages.warnings == "");
    const SplineBasis &basis = setup.model.patches[0].space.basis(d);
    std::string        text;
    for (const unsigned int b : basis.kinks())
      text += join(basis.knot_vector().break_points()[b],
                   "x",
                   basis.knot_vector().multiplicity(b),
                   " ");
    return text;
  };
  Settings settings = on_box(modes, 3, 2, 4);
  settings.equation.mass_coefficient =
    field("if(max(abs(x - 0.3), abs(z - 0.6)) < 1e-4 && y > 0.9, 1e4, 1)");
  BOOST_TEST(kinks(settings, 0) == "0x3 0.2999x2 0.3001x2 1x3 ");
  BOOST_TEST(kinks(settings, 1) == "0x3 0.9x2 1x3 ");
  BOOST_TEST(kinks(settings, 2) == "0x3 0.5999x2 0.6001x2 1x3 ");
  settings.equation.mass_coefficient = field("if(x < 0.3, 1, x/0.3) + sqrt(y)");
  BOOST_TEST(kinks(settings, 0) + kinks(settings, 1) == "0x3 1x3 0x3 1x3 ");

  settings                = on_box(modes, 2, 3, 8);
  settings.geometry.patch = example_patch("quarter_annulus");
  settings.equation.stiffness_coefficient =
    field("if(abs(sqrt(x^2 + y^2) - 1.4) < 1e-5, 1e-3, 1)");
  BOOST_TEST(kinks(settings, 0) == "0x4 0.39999x3 0.40001x3 1x4 ");

  settings                    = on_box(modes, 2, 3, 8);
  settings.equation.type      = EquationType::plate;
  settings.equation.thickness = field("if(y < 0.3, 0.01, 0.02)");
  BOOST_TEST(kinks(settings, 1) == "0x4 0.3x2 1x4 ");
}

BOOST_AUTO_TEST_CASE(what_stays_unresolved_gets_one_warning)
{
  Settings settings                 = on_box(source, 2, 2, 4);
  settings.equation.right_hand_side = field(spike("x + 0.7*y", 0.8, 1e-7));
  CHECK_HOLDS(warnings_of(settings), "Right hand side has a feature near x = ");

  settings.equation.right_hand_side = 1.;
  settings.geometry.domain =
    Domain(cut(block({0., 0.}, {1., 1.}), {{0.3, 0.6}, {0.5}}));
  for (const std::string &k :
       {std::string("if(x < y, 1, 2)"),
        std::string("if(abs(x + 0.7*y - 0.8) < 1e-6, 1e-6, 1)"),
        std::string("if((x - 0.4)^2 + (y - 0.7)^2 < 1e-10, 1e6, 1)"),
        "1 + " + spike("x + 0.7*y", 0.8, 1e-6)})
    {
      settings.equation.stiffness_coefficient = field(k);
      const std::string warnings              = warnings_of(settings);
      CHECK_HOLDS(warnings, "The stiffness coefficient ");
      BOOST_TEST(std::count(warnings.begin(), warnings.end(), '\n') == 1);
    }

  // A step that was stable stays so.
  settings                           = on_box(wave, 1, 3, 16);
  settings.equation.mass_coefficient = field("if(x > 0.3 && x < 0.3001, 2, 1)");
  settings.equation.initial_displacement = field("sin(pi*x)");
  settings.time.step                     = 0.01;
  Messages messages;
  BOOST_TEST(
    *solve_wave_problem(settings, MPI_COMM_SELF, messages).summary.n_steps ==
    100U);
  CHECK_HOLDS(messages.warnings, "Interfaces = 0.3, 0.3001.");
}

BOOST_AUTO_TEST_CASE(the_boundary_means_what_the_user_meant)
{
  // The squared zeros of J_0.
  Settings settings                       = on_box(modes, 1, 3, 32);
  settings.geometry.boundary_conditions   = {N, D};
  settings.equation.stiffness_coefficient = settings.equation.mass_coefficient =
    field("x");
  const EigenvalueResult drum = solve_eigenvalue_problem(settings);
  BOOST_CHECK_SMALL(drum.eigenvalues[0] / 5.783186 - 1., 1e-6);
  BOOST_CHECK_SMALL(drum.eigenvalues[2] / 74.887007 - 1., 1e-6);
  settings.equation.stiffness_coefficient = field("x - 1e-4");
  CHECK_REFUSED(solve_eigenvalue_problem(settings), "positive");

  // By shooting on the radial equation.
  settings                         = on_box(modes, 2, 3, 32);
  settings.discretization.elements = {32, 16};
  settings.geometry.patch          = example_patch("quarter_annulus");
  settings.equation.stiffness_coefficient =
    field("1 + (sqrt(x^2 + y^2) - 1)^1.5");
  check_modes(settings, {16.311410, 23.858548}, 1e-4);

  settings                              = on_box(source, 2, 3, 20);
  settings.geometry.lengths             = {0.3, 0.7};
  settings.geometry.boundary_conditions = {D, D, N, N};
  settings.equation.boundary_values     = field("if(x == 0.3, 1, 0)");
  settings.equation.exact_solution      = field("x/0.3");
  BOOST_TEST(*solve_source_problem(settings).summary.l2_error < 1e-11);
  settings.geometry.boundary_conditions = {N, N, D, N};
  settings.equation.boundary_values     = 0.;
  settings.equation.exact_solution      = field("y");
  for (const char *flux : {"y >= 0.7", "y == 0.7"})
    {
      settings.equation.boundary_flux = field(flux);
      BOOST_TEST(*solve_source_problem(settings).summary.l2_error < 1e-11);
    }

  settings.geometry.patch               = example_patch("quarter_annulus");
  settings.geometry.boundary_conditions = {N, N, N, D};
  for (const char *flux : {"x^2 + y^2 >= 4", "sqrt(x^2 + y^2) == 2"})
    {
      settings.equation.boundary_flux = field(flux);
      BOOST_CHECK_SMALL(total_load(settings) - M_PI, 1e-9);
    }
}

BOOST_AUTO_TEST_CASE(a_thin_film_is_right_or_draws_a_warning)
{
  const double lambda = 0.25 + std::pow(M_PI / std::log(2.), 2);
  for (const double length : {1e-9, 1e6})
    for (const auto selection :
         {EigenvalueSelection::all, EigenvalueSelection::lowest})
      {
        Settings settings                     = on_box(modes, 2, 3, 24);
        settings.discretization.elements      = {24, 12};
        settings.solver.eigenvalues           = selection;
        settings.solver.count                 = 3;
        settings.geometry.lengths             = {length, 1e-6 * length};
        settings.geometry.boundary_conditions = {D, D, N, N};
        settings.equation.stiffness_coefficient =
          field(join("1e11*(1 + x/", length, ")^2"));
        check_modes(settings, {1e11 * lambda / (length * length)}, 1e-5);

        settings.geometry.lengths[1] = 1e-8 * length;
        Messages messages;
        if (selection == EigenvalueSelection::all)
          {
            settings.discretization.method = Method::standard;
            solve_eigenvalue_problem(settings, MPI_COMM_SELF, messages);
            CHECK_HOLDS(messages.warnings, "Rounding");
          }
      }

  Settings settings                       = on_box(source, 2, 3, 32);
  settings.geometry.lengths               = {1., 1e-6};
  settings.geometry.boundary_conditions   = {D, D, N, N};
  settings.equation.stiffness_coefficient = field("1 + x");
  settings.equation.right_hand_side       = field("1 + 4*x");
  BOOST_CHECK_SMALL(
    solve_source_problem(settings).field.value({{0.5, 0., 0.}}) - 0.25, 1e-7);
}

BOOST_AUTO_TEST_CASE(estimates_are_within_a_factor_of_four)
{
  for (const unsigned int degree : {1, 2, 3, 4})
    for (const unsigned int setting : {0, 1, 2})
      {
        BOOST_TEST_INFO_SCOPE("degree " << degree << ", setting " << setting);
        Settings settings = on_box(modes, 2, degree, 8);
        if (setting == 0)
          settings.discretization.method = Method::standard;
        if (setting == 2)
          settings.softness = {NamedEta::superconvergent,
                               NamedMassEta::superconvergent};
        check_mode_estimate(settings, 3, 8. * M_PI * M_PI);

        settings.dimension                      = 1;
        settings.equation.stiffness_coefficient = field("(1 + x)^2");
        check_mode_estimate(settings,
                            1,
                            0.25 + std::pow(2. * M_PI / std::log(2.), 2));

        // Fox, Henrici and Moler's eigenvalue of the L-shape.
        settings.equation.stiffness_coefficient = 1.;
        settings.discretization.elements        = {6};
        settings.geometry.domain                = shipped_domain("l_shape.txt");
        check_mode_estimate(settings, 0, 9.6397238440219);
        settings.geometry.domain = Domain(kinked_l_shape());
        check_mode_estimate(settings, 0, 9.6397238440219);

        settings.equation.exact_solution = settings.equation.boundary_values =
          field("(x^2 + y^2)^(1/3)*cos(2/3*atan2(x - y, -x - y))");
        check_source_estimate(settings);
        Settings smooth              = varying_source(degree, 8);
        smooth.softness              = settings.softness;
        smooth.discretization.method = settings.discretization.method;
        check_source_estimate(smooth);
      }

  Settings settings     = on_box(modes, 1, 12, 8);
  settings.softness.eta = 0.;
  check_mode_estimate(settings, 5, 36. * M_PI * M_PI);
}
