#include "problems/initial_data.h"

#include <softiga/base/parallel.h>

#include <cmath>

#include "base/format.h"
#include "operators/integrals.h"
#include "problems/loads.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** The share of a field's size from which on a mismatch is plain. */
    constexpr double plain = 1e-2;

    /** A field along a parameter line, by the distance from the line's start.
     */
    using Profile = std::function<double(double)>;

    /** The first side for which test(side, profile) holds on some line. */
    template <typename Test>
    std::optional<std::string>
    find_side(const PatchModel  &model,
              const ScalarField &field,
              const Test        &test)
    {
      // Irrational places, which the nodal lines of a mode are unlikely to hit.
      constexpr std::array<Coordinates, 3> places = {
        {{{0.4142, 0.5773, 0.4472}},
         {{0.7071, 0.2679, 0.7854}},
         {{0.1716, 0.8165, 0.2361}}}};
      const unsigned int dimension = model.space.dimension();
      for (unsigned int side = 0; side < 2 * dimension; ++side)
        for (const Coordinates &place : places)
          {
            const Profile profile = [&](const double s) {
              Coordinates xi{};
              std::copy_n(place.begin(), dimension, xi.begin());
              xi[side / 2] = side % 2 == 0 ? s : 1. - s;
              return field(model.patch.evaluate(xi).point);
            };
            if (test(side, profile))
              return join("xyz"[side / 2], side % 2);
          }
      return std::nullopt;
    }

    /** Whether the derivative of @p order 1 or 2 at zero exceeds @p bound. */
    bool
    derivative_exceeds(const Profile     &f,
                       const unsigned int order,
                       const double       bound)
    {
      const auto difference = [&](const double h) {
        return order == 1 ? (f(h) - f(0.)) / h :
                            (f(2. * h) - 2. * f(h) + f(0.)) / (h * h);
      };
      // Where the derivative vanishes, the difference halves with the step.
      const double coarse = difference(2e-4), fine = difference(1e-4);
      return std::abs(fine) > bound &&
             std::abs(coarse - fine) < 0.1 * std::abs(fine);
    }

    double
    largest_entry(const DistributedVector &vector)
    {
      double size = 0.;
      for (std::size_t i = 0; i < vector.local_size(); ++i)
        size = std::max(size, std::abs(vector[i]));
      return Parallel::max(size, vector.layout().communicator());
    }

    void
    check_strong_conditions(const PatchModel  &model,
                            const ScalarField &field,
                            const std::string &entry,
                            const double       size,
                            Observer          &observer)
    {
      const auto side = find_side(
        model, field, [&](const unsigned int side, const Profile &profile) {
          const SplineBasis &basis = model.space.basis(side / 2);
          const unsigned int order = model.sides[side].is_fixed[0] ? 2 : 1;
          return basis.outlier_removal() == OutlierRemoval::strong &&
                 !basis.is_periodic() && order < basis.degree() &&
                 derivative_exceeds(profile, order, plain * size);
        });
      if (side)
        observer.warning(
          join(entry,
               " has a normal derivative on side ",
               *side,
               " that strong outlier removal sets to zero (the second on a "
               "Dirichlet side, the first on a Neumann side), "
               "which costs accuracy there. Consider Discretization/Outlier "
               "removal = mass scaling, or coarse ends."));
    }

    /**
     * The size of the boundary values over the run. Their size inside the
     * domain counts too, as far as it sets their rounding.
     */
    double
    size_of_boundary_values(const Setup &setup)
    {
      const Data &values  = setup.data.boundary_values;
      const int   n_times = values.depends_on_time() ? 200 : 1;
      double      size    = 0.;
      for (const PatchModel &patch : setup.model.patches)
        for (unsigned int c = 0; c < setup.model.n_components(); ++c)
          {
            const ScalarField held = values.on(patch, c);
            const ScalarField peak(
              [&](const Coordinates &x, double) {
                double largest = 0.;
                for (int k = 0; k < n_times; ++k)
                  if (const double value = held(x,
                                                setup.settings.time.end_time *
                                                  std::pow(k / 200., 2));
                      std::isfinite(value))
                    largest = std::max(largest, std::abs(value));
                return largest;
              },
              false);
            find_side(
              patch,
              peak,
              [&](const unsigned int side, const Profile &profile) {
                if (patch.sides[side].is_fixed[c])
                  size = std::max({size, profile(0.), 1e-9 * profile(0.3819)});
                return false;
              });
          }
      return size;
    }

    void
    check_boundary_values(const PatchModel  &model,
                          const ProblemData &data,
                          const unsigned int component,
                          const double       size,
                          Observer          &observer)
    {
      const ScalarField initial =
                          data.initial_displacement.on(model, component),
                        held = data.boundary_values.on(model, component);
      const ScalarField mismatch([&](const Coordinates &x,
                                     double) { return initial(x) - held(x); },
                                 false);

      const auto side =
        find_side(model,
                  mismatch,
                  [&](const unsigned int side, const Profile &profile) {
                    return model.sides[side].is_fixed[component] &&
                           std::abs(profile(0.)) > plain * size;
                  });
      if (side)
        observer.warning(join("Equation/Initial displacement differs from the "
                              "boundary values on side ",
                              *side,
                              ", so the wave starts with a jump and will "
                              "ripple. Make them agree at t = 0."));
    }
  } // namespace

  InitialData
  project_initial_data(const Discretization &discretization,
                       const WaveMass       &masses,
                       WaveForcing          &forcing,
                       const TimeGrid       &grid,
                       Observer             &observer)
  {
    const Setup       &setup  = discretization.setup;
    const DomainModel &model  = discretization.model;
    const System      &system = discretization.system;
    const ProblemData &given  = setup.data;

    // A projection with heavy faces would flatten the jumps there, which modes
    // do not. The remainder is orthogonal only with them.
    const DomainModel              light = without_heavy_faces(model);
    std::unique_ptr<Matrix>        light_mass;
    std::optional<AccurateInverse> light_inverse;
    const auto                     inverse = [&]() -> InverseMass                     &{
      if (!model.has_heavy_faces())
        return masses.for_projections();
      if (!light_mass)
        {
          light_mass = Assembler(light,
                                 system,
                                 setup.settings.solver.assembly,
                                 wave_products(setup))(Form::mass);
          light_inverse.emplace(setup, light, system, *light_mass);
        }
      return *light_inverse->inverse;
    };

    const auto project = [&](const Data                &data,
                             const std::vector<double> &remainder) {
      const bool        has_remainder = !remainder.empty();
      DistributedVector projection(system.layout());
      if (data.is_zero() && !has_remainder)
        return projection;
      std::vector<double> load =
        integrate_over_domain(model, data, 0., true, system.communicator());
      if (has_remainder)
        add_scaled(
          load,
          -1.,
          apply_form(light, Form::mass, remainder, system.communicator()));
      inverse().solve(projection, system.to_unknowns(load));

      // Elsewhere the choice of strong removal has drawn a warning already.
      if (!setup.scales.empty())
        check_strong_conditions(model.patches[0],
                                data.on(model.patches[0], 0),
                                data.entry,
                                largest_entry(projection),
                                observer);
      return projection;
    };

    std::vector<double> at_start, rate;
    if (model.has_heavy_faces())
      {
        at_start = forcing.remainder(0.);
        rate     = forcing.remainder_rate(0., grid);
      }
    InitialData data = {project(given.initial_displacement, at_start),
                        project(given.initial_velocity, rate)};

    // The tail of a pulse to come is no jump.
    const double size = std::max(largest_entry(data.displacement),
                                 size_of_boundary_values(discretization.setup));
    for (const PatchModel &patch : model.patches)
      for (unsigned int c = 0; c < model.n_components(); ++c)
        check_boundary_values(patch, given, c, size, observer);
    return data;
  }
} // namespace SoftIGA::internal
