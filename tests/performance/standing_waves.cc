#include <softiga/problems/wave_problem.h>

#include <cmath>
#include <sstream>

#include "../support/shapes.h"
#include "spectral_elements.h"
#include "waves.h"

namespace Benchmark
{
  using namespace SoftIGA;

  namespace
  {
    /** The wave shape(x, component) cos(frequency t). */
    struct Case
    {
      Settings                                                 settings;
      std::function<double(const Coordinates &, unsigned int)> shape;
      double                                                   frequency;
    };

    /** The end lies an eighth past a period, where errors of phase show. */
    Case
    ending_after(const unsigned int periods, Case wave)
    {
      wave.settings.time.end_time =
        (periods + 0.125) * 2. * M_PI / wave.frequency;
      return wave;
    }

    /** Eight half waves along the arc of the thick ring, and four along z. */
    Case
    ring(const bool is_fixed)
    {
      const double k = is_fixed ? 16.9769427853136 : 15.30540370108026,
                   c = is_fixed ? 1.2066622942476601 : -0.45613257562907117;
      Settings settings;
      settings.geometry.domain = Testing::shipped_domain("thick_ring.txt");
      if (!is_fixed)
        settings.geometry.boundary_conditions = {BoundaryCondition::neumann};
      const auto shape = [=](const Coordinates &x, unsigned int) {
        const double r     = k * std::hypot(x[0], x[1]),
                     shift = is_fixed ? 0. : M_PI / 2.;
        return (jn(16, r) + c * yn(16, r)) *
               std::sin(16. * std::atan2(x[1], x[0]) + shift) *
               std::sin(4. * M_PI * x[2] + shift);
      };
      return ending_after(50, {settings, shape, std::hypot(k, 4. * M_PI)});
    }

    /** So many @p half_waves in each direction of each unit cube. */
    Case
    sines(const Domain &domain, const double half_waves)
    {
      const double k = half_waves * M_PI;
      Settings     settings;
      settings.geometry.domain = domain;
      const auto shape         = [=](const Coordinates &x, unsigned int) {
        return std::sin(k * x[0]) * std::sin(k * x[1]) * std::sin(k * x[2]);
      };
      return ending_after(50, {settings, shape, std::sqrt(3.) * k});
    }

    /**
     * The unit cube, whose modes are known, under a rational map of high rank
     * that turns its core one way at the bottom and the other way at the top.
     */
    NurbsPatch
    twisted_cube()
    {
      return Testing::bezier_patch({3, 3, 2}, [](const internal::GridIndex &i) {
        const bool   is_core = i[0] % 3 != 0 && i[1] % 3 != 0;
        const double x = i[0] / 3. - 0.5, y = i[1] / 3. - 0.5,
                     angle = is_core ? 0.6 * (i[2] - 1.) : 0.,
                     w     = is_core ? 1. + 0.05 * (i[0] + i[2]) : 1.;
        return NurbsPatch::ControlPoint{
          {w * (0.5 + x * std::cos(angle) - y * std::sin(angle)),
           w * (0.5 + x * std::sin(angle) + y * std::cos(angle)),
           w * (i[2] / 2. + (is_core && i[2] == 1 ? 0.5 * x : 0.)),
           w}};
      });
    }

    /** A pressure wave in a unit cube whose sides slide. */
    Case
    elastic()
    {
      const double k = 4. * M_PI, nu = 0.3;
      Settings     settings;
      settings.equation.type          = EquationType::solid;
      settings.equation.poisson_ratio = nu;
      for (unsigned int d = 0; d < 3; ++d)
        settings.geometry.boundary_rules.push_back(
          {BoundaryKind::fixed, {}, {}, {d}, {2 * d, 2 * d + 1}});
      const auto shape = [=](const Coordinates &x, const unsigned int c) {
        return std::sin(k * x[c]) * std::cos(k * x[(c + 1) % 3]) *
               std::cos(k * x[(c + 2) % 3]);
      };
      const double modulus = (1. - nu) / ((1. + nu) * (1. - 2. * nu));
      return ending_after(50, {settings, shape, k * std::sqrt(3. * modulus)});
    }

    /** Lamé's shear mode of a unit cube that slides at its top and bottom. */
    Case
    free_sides()
    {
      const double k = 4. * M_PI, nu = 0.3;
      Settings     settings;
      settings.equation.type           = EquationType::solid;
      settings.equation.poisson_ratio  = nu;
      settings.geometry.boundary_rules = {
        {BoundaryKind::free}, {BoundaryKind::fixed, {}, {}, {2}, {4, 5}}};
      const auto shape = [=](const Coordinates &x, const unsigned int c) {
        return c == 2 ?
                 0. :
                 (1. - 2. * c) * std::cos(k * x[c]) * std::sin(k * x[1 - c]);
      };
      return ending_after(50, {settings, shape, k / std::sqrt(1. + nu)});
    }

    Case
    make_case(const std::string &name)
    {
      if (name == "dirichlet" || name == "neumann")
        return ring(name == "dirichlet");
      if (name == "twisted")
        return sines(Domain(twisted_cube()), 3.);
      if (name == "patches")
        return sines(Testing::shipped_domain("fichera_corner.txt"), 3.);
      if (name == "elastic")
        return elastic();
      if (name == "free_solid")
        return free_sides();
      throw std::runtime_error("There is no wave \"" + name + "\".");
    }

    /** From quasi-random points, which give two digits. */
    double
    relative_error(const Case &wave, const Field &field)
    {
      const std::vector<NurbsPatch> &patches = field.domain().patches();
      const double                   factor =
        std::cos(wave.frequency * wave.settings.time.end_time);
      double error = 0., norm = 0.;
      for (unsigned int n = 1; n <= 20'000; ++n)
        {
          const std::size_t p = n % patches.size();
          const auto        map =
            patches[p].evaluate({{std::fmod(n * 0.8191725133961645, 1.),
                                  std::fmod(n * 0.6710436067037893, 1.),
                                  std::fmod(n * 0.5497004779019703, 1.)}});
          const auto &j      = map.jacobian;
          double      volume = 0.;
          for (unsigned int a = 0, b = 1, c = 2; a < 3; b = c, c = a++)
            volume += j[0][a] * (j[1][b] * j[2][c] - j[1][c] * j[2][b]);
          for (unsigned int c = 0; c < field.n_components(); ++c)
            {
              const double shape = wave.shape(map.point, c),
                           value =
                             field.patches()[p].components[c].value(map.point);
              error += std::abs(volume) * std::pow(value - factor * shape, 2);
              norm += std::abs(volume) * shape * shape;
            }
        }
      return std::sqrt(error / norm);
    }

    WaveTiming
    run_splines(Case                               wave,
                const bool                         is_soft,
                const unsigned int                 degree,
                const std::array<unsigned int, 3> &mesh)
    {
      Settings &settings               = wave.settings;
      settings.dimension               = 3;
      settings.problem                 = ProblemType::wave;
      settings.time.scheme             = Scheme::spectral;
      settings.output.snapshots        = 0;
      settings.discretization.degree   = degree;
      settings.discretization.elements = {mesh.begin(), mesh.end()};
      settings.discretization.method =
        is_soft ? Method::soft : Method::standard;
      if (is_soft)
        {
          settings.discretization.outlier_removal =
            OutlierRemoval::mass_scaling;
          settings.softness.eta      = NamedEta::superconvergent;
          settings.softness.mass_eta = NamedMassEta::superconvergent;
        }
      for (unsigned int c = 0;
           c < (settings.equation.type == EquationType::solid ? 3 : 1);
           ++c)
        settings.equation.vectors.initial_displacement.emplace_back(
          [&wave, c](const Coordinates &x, double) { return wave.shape(x, c); },
          false);

      const WaveResult result = solve_wave_problem(settings, MPI_COMM_WORLD);
      return {result.summary.solve_seconds,
              1. * result.summary.n_dofs,
              relative_error(wave, result.field),
              1. * result.summary.n_steps.value()};
    }

    WaveTiming
    run_baseline(const Case &wave, const std::array<unsigned int, 3> &mesh)
    {
      const std::optional<Domain> &domain = wave.settings.geometry.domain;
      if (!domain || domain->patches().size() > 1)
        throw std::runtime_error(
          "The baseline takes scalar waves on one patch.");

      // Polar coordinates suit the ring better than its rational map does.
      const bool is_ring = domain->diameter() > 2.;
      const auto map     = [&](const Coordinates &xi) {
        return is_ring ?
                     Coordinates{{(1. + xi[0]) * std::cos(M_PI / 2. * xi[1]),
                              (1. + xi[0]) * std::sin(M_PI / 2. * xi[1]),
                              xi[2]}} :
                     domain->patches()[0].evaluate(xi).point;
      };
      return run_spectral_elements(
        {map,
         [&](const Coordinates &x) { return wave.shape(x, 0); },
         wave.frequency,
         wave.settings.time.end_time,
         wave.settings.geometry.boundary_conditions[0] ==
           BoundaryCondition::dirichlet},
        mesh);
    }
  } // namespace

  Measurement
  standing_wave(const Workload &workload)
  {
    std::istringstream          words(workload.variant);
    std::string                 name, method;
    std::array<unsigned int, 3> mesh;
    char                        times;
    std::getline(std::getline(words, name, '/'), method, '/') >> mesh[0] >>
      times >> mesh[1] >> times >> mesh[2];
    if (!words)
      throw std::runtime_error("Name a wave as in dirichlet/soft/12x24x12.");

    const Case       wave = make_case(name);
    const WaveTiming timing =
      method == "spectral" ?
        run_baseline(wave, mesh) :
        run_splines(wave, method == "soft", workload.degree, mesh);
    return {timing.seconds, timing.unknowns, timing.error, timing.products};
  }
} // namespace Benchmark
