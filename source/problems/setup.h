#ifndef softiga_problems_setup_h
#define softiga_problems_setup_h

#include <softiga/base/observer.h>
#include <softiga/problems/field.h>
#include <softiga/problems/settings.h>

#include "operators/data.h"
#include "operators/null_space.h"
#include "operators/scaling_plan.h"
#include "problems/make_model.h"

namespace SoftIGA::internal
{

  /** What drives a problem, for any number of components. */
  struct ProblemData
  {
    Data                right_hand_side, boundary_flux, boundary_values;
    Data                initial_displacement, initial_velocity, point_strength;
    std::optional<Data> exact_solution;
  };

  /**
   * Settings, resolved into a domain, an equation and a space. All that can be
   * checked or chosen without a matrix is checked or chosen here, once.
   */
  struct Setup
  {
    /**
     * Throws InputError unless the @p settings are valid. The run
     * @p inverts_mass in every step if it is a wave, unless that says
     * otherwise.
     */
    Setup(const Settings     &settings,
          Observer           &observer,
          Fallback            fallback     = Fallback::mass_scaling,
          std::optional<bool> inverts_mass = {});

    Setup(const Setup &) = delete;

    const Settings              settings;
    DomainModel                 model;
    const Numbering             numbering;
    const std::vector<NullMode> null_modes;
    const ProblemData           data;

    /**
     * Of a box whose eigenproblem falls into one for each direction; see
     * separation_constants(). Otherwise empty.
     */
    const std::vector<double> scales;

    /** If the run scales its mass. */
    std::optional<ScalingPlan> scaling_plan;

    /** Whether the solvers work on those 1D problems. */
    bool
    is_solved_by_direction() const;

    bool
    scales_mass() const;

    /** Whether Fallback::coarse_ends would give a space that earlier runs had.
     */
    bool
    can_take_coarse_ends() const;

    /** The most unknowns in one direction of a patch. */
    std::size_t
    longest_direction() const;

    /** The spline with these @p coefficients. */
    Field
    field(const std::vector<double> &coefficients) const;
  };

  /** @p settings, as those of this @p problem. */
  inline Settings
  as_problem(Settings settings, const ProblemType problem)
  {
    settings.problem = problem;
    return settings;
  }

  /**
   * Returns work(setup). An eta or a time step that the user gave may be stable
   * only with coarse ends, and then an automatic outlier removal takes those.
   */
  template <typename Work>
  auto
  with_stable_space(const Setup &setup, Observer &observer, const Work &work)
  {
    try
      {
        return work(setup);
      }
    catch (const InputError &error)
      {
        const bool is_step = error.entry() == "Time/Step";
        if (!setup.can_take_coarse_ends() ||
            (!is_step && error.entry() != "Softness/Eta"))
          throw;
        try
          {
            auto result = work(
              Setup(setup.settings, silent_observer(), Fallback::coarse_ends));
            observer.note(
              "The given " + error.entry() +
              " is stable only with coarse ends, so this run took them. They "
              "cost accuracy; a smaller value avoids that.");
            return result;
          }
        catch (const InputError &second)
          {
            if (second.entry() != error.entry())
              throw;
          }
        throw;
      }
  }
} // namespace SoftIGA::internal

#endif
