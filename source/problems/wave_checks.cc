#include "problems/wave_checks.h"

#include "base/format.h"
#include "base/vector_operations.h"
#include "operators/integrals.h"
#include "problems/assembler.h"
#include "problems/loads.h"
#include "problems/softness_choice.h"
#include "problems/springs.h"

namespace SoftIGA::internal
{
  namespace
  {
    constexpr double harmless_shift = 1e-3;

    double
    energy(const Matrix &matrix, const DistributedVector &x)
    {
      DistributedVector image(x.layout());
      matrix.vmult(image, x);
      return dot(x, image);
    }

    /** x.K x, or zero where that is the rounding of a rigid motion. */
    double
    strain_energy(const Matrix &stiffness, const DistributedVector &x)
    {
      const DistributedVector diagonal = stiffness.diagonal();
      const double            value    = energy(stiffness, x),
                   magnitude = sum_over_entries(x, [&](const std::size_t i) {
                     return diagonal[i] * x[i] * x[i];
                   });
      return value > 1e-11 * magnitude ? value : 0.;
    }

    /** Compares energies with those that no softness or scaling has changed. */
    class PlainForms
    {
    public:
      explicit PlainForms(const Discretization &discretization)
        : discretization(discretization)
        , plain(with_plain_mass(discretization.model))
        , has_mass_jumps(discretization.summary.mass_eta != 0. ||
                         discretization.model.has_heavy_faces())
      {
        // Kronecker factors cost less to make than a sweep of quadrature.
        if (discretization.summary.assembly == Assembly::tensor_product)
          assemble.emplace(plain,
                           discretization.system,
                           discretization.setup.settings.solver.assembly);
      }

      /** The plain K over the @p soft one, for @p x plus a @p remainder. */
      double
      stiffness_ratio(const DistributedVector   &x,
                      const std::vector<double> &remainder,
                      const double               soft) const
      {
        std::vector<double> spline = discretization.system.to_coefficients(x);
        add_scaled(spline, 1., remainder);
        const auto energy_in = [&](const Form form) {
          return assemble && remainder.empty() ? energy(*(*assemble)(form), x) :
                                                 integral(form, spline);
        };
        if (!has_mass_jumps)
          return 1. +
                 discretization.summary.eta * energy_in(Form::softness) / soft;
        return (energy_in(Form::stiffness) +
                dot(spline, spring_load(discretization.setup, spline))) /
               soft;
      }

      /** The mass of the run over the plain one. */
      double
      mass_ratio(const DistributedVector &x) const
      {
        double mass = 0.;
        if (!has_mass_jumps)
          mass = energy(*discretization.unscaled_mass, x);
        else if (assemble)
          mass = energy(*(*assemble)(Form::mass), x);
        else
          mass = integral(Form::mass, discretization.system.to_coefficients(x));
        return mass > 0. ? energy(*discretization.mass, x) / mass : 1.;
      }

    private:
      double
      integral(const Form form, const std::vector<double> &spline) const
      {
        return form_energy(plain, form, spline, discretization.communicator);
      }

      const Discretization    &discretization;
      const DomainModel        plain;
      const bool               has_mass_jumps;
      std::optional<Assembler> assemble;
    };
  } // namespace

  WaveContent
  measure_content(const Discretization      &discretization,
                  const DistributedVector   &w,
                  const DistributedVector   &v,
                  const std::vector<double> &remainder)
  {
    const Matrix &stiffness = *discretization.stiffness;

    double strain = strain_energy(stiffness, w);
    if (!remainder.empty())
      {
        std::vector<double> u = discretization.system.to_coefficients(w);
        add_scaled(u, 1., remainder);
        const double whole = dot(u, elastic_load(discretization, u));
        strain             = whole > 1e-9 * strain ? whole : 0.;
      }

    // A standing wave passes through states in which one of the two is noise.
    // Boundary values leave a layer in w, which the mass does not act on.
    const double kinetic   = energy(*discretization.mass, v),
                 v_strain  = strain_energy(stiffness, v);
    const bool is_moving   = kinetic > strain / 4.,
               is_strained = strain > kinetic / 4.,
               takes_v     = is_moving || !remainder.empty();
    if (!(strain + kinetic > 1e-280))
      return {};

    const double v_weight = is_moving ? 1. : 4. * kinetic / strain;
    WaveContent  content;
    if (kinetic > 0. && takes_v)
      content.frequency = std::sqrt(v_weight * v_strain / kinetic);
    else if (!takes_v)
      content.frequency = std::sqrt(strain / energy(*discretization.mass, w));
    if (discretization.setup.settings.discretization.method == Method::standard)
      return content;

    const PlainForms forms(discretization);
    double ratio = takes_v ? 1. + v_weight * (forms.mass_ratio(v) - 1.) :
                             forms.mass_ratio(w);
    if (is_strained)
      ratio *= forms.stiffness_ratio(w, remainder, strain);
    else if (v_strain > 0.)
      ratio *= forms.stiffness_ratio(v, {}, v_strain);
    content.softness_shift = ratio - 1.;
    return content;
  }

  void
  warn_of_content(const Discretization &discretization,
                  const WaveContent    &content,
                  const double          interval,
                  Observer             &observer)
  {
    const Settings &settings = discretization.setup.settings;
    if (std::abs(content.softness_shift) > harmless_shift)
      observer.warning(
        join(softness_warning,
             "and outlier removal change the wave's energy by a relative ",
             content.softness_shift,
             ", which distorts its short parts. ",
             remedy_for_softness(settings, discretization.summary.eta)));

    // Three samples a period leave room for what lies above the mean.
    if (!settings.output.probes.empty() && content.frequency * interval > 2.)
      observer.warning(
        join("The probes are recorded at intervals of ",
             interval,
             ", but the wave has a period of about ",
             2. * M_PI / content.frequency,
             ", so the record may be aliased and show a false frequency. Use a "
             "shorter Time/Step or Time/End time, or fewer probes."));
  }
} // namespace SoftIGA::internal
